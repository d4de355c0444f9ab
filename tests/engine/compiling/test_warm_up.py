import importlib
import pkgutil

import numpy as np
import pytest

import sparelight.engine
from sparelight.engine.channels import claims
from sparelight.engine.compiling.kernels import Kernel
from sparelight.engine.warmup import FOR_THE_SERVICE

MODULES = [
    importlib.import_module(module.name)
    for module in pkgutil.walk_packages(sparelight.engine.__path__, "sparelight.engine.")
    if ".internals." not in module.name
]


def test_the_examples_call_every_kernel_of_the_engine(monkeypatch):
    kernels = {x for module in MODULES for x in vars(module).values() if isinstance(x, Kernel)}
    called, call = set(), Kernel.__call__

    def noting(kernel, *arguments):
        called.add(kernel)
        return call(kernel, *arguments)

    monkeypatch.setattr(Kernel, "__call__", noting)
    for example in FOR_THE_SERVICE:
        example()
    assert {each.name for each in kernels - called} == set()
    assert all(each.is_compiled for each in kernels)


def test_arguments_of_other_types_get_the_right_answer_and_a_warning():
    old = claims.new_claims(lanes=1, risks=1, words=1)
    old.table[0] = 5, 7
    with pytest.warns(UserWarning, match="The kernel claims._copy was given"):
        new = claims.rebuilt(old._replace(table=old.table.astype(np.int32)), 0)
    assert claims.live_entries(new) == 1
