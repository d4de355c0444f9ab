"""Ctrl-C in a Python function raises `KeyboardInterrupt`, and the interpreter lives on."""

import subprocess
import sys

import pytest

from tests.servers import environment

PROGRAM = """
import itertools, os, signal, threading
import sparelight
from sparelight.engine.compiling.kernels import Kernel
from sparelight.models import DemandRequest
from sparelight.networks import eon19

pairs = itertools.permutations([node.name for node in eon19().nodes], 2)
demands = [DemandRequest(source=a, destination=b) for a, b in pairs]
call, calls = Kernel.__call__, itertools.count()

def interrupting(kernel, *arguments):
    assert threading.current_thread() is not threading.main_thread(), kernel.name
    if next(calls) == 300:
        os.kill(os.getpid(), signal.SIGINT)
    return call(kernel, *arguments)

def provision_for_ever():
    with sparelight.embedded() as client:
        while True:
            client.release("eon19", client.provision("eon19", demands[0]).id)

Kernel.__call__ = interrupting
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    {}
except KeyboardInterrupt:
    print("interrupted")
"""


@pytest.mark.parametrize(
    "call",
    [
        "sparelight.plan('eon19', demands, seconds=3600, minimize='slot-hops')",
        "sparelight.simulate('eon19', load=300, arrivals=10**9)",
        "provision_for_ever()",
    ],
)
def test_ctrl_c(call):
    command = [sys.executable, "-c", PROGRAM.format(call)]
    printed = subprocess.check_output(command, env=environment(), text=True, timeout=120)
    assert printed == "interrupted\n"
