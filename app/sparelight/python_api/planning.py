"""`sparelight.plan`"""

import os
import threading
import warnings
from collections.abc import Iterable, Mapping
from concurrent.futures import CancelledError, ThreadPoolExecutor
from pathlib import Path
from typing import Any

from pydantic import BaseModel
from pydantic_core import to_json

from sparelight.cli.planning.command import check_out, write_plan
from sparelight.cli.planning.options import PlanOptions
from sparelight.cli.planning.planner import batch_in, compile_for, network_options, plan_of
from sparelight.cli.reading import refusals_with_flags
from sparelight.formats import read_file
from sparelight.formats.demands.batches import Batch
from sparelight.models import DemandRequest, Plan, Topology
from sparelight.python_api.keywords import options_from, refusals_with_keywords
from sparelight.python_api.networks import Network, topology_of

File = str | os.PathLike[str]


def plan(
    network: Network,
    demands: File | Iterable[DemandRequest | Mapping[str, Any]],
    *,
    out: File | None = None,
    **keywords: Any,
) -> Plan:
    """Place a set of demands, as `sparelight plan` does. The keywords are that command's options.

    The demands are a file, or requests as models or as dictionaries.

    >>> pairs = [("Lisbon", "Moscow"), ("Dublin", "Vienna")]
    >>> found = plan("eon19", [{"source": a, "destination": b} for a, b in pairs], rounds=10)
    >>> found.summary.demands, found.summary.slots_needed
    (2, 1)
    """
    with refusals_with_keywords():
        options = options_from(PlanOptions, keywords, ())
        if out is not None:
            inputs = network, demands, options.classes
            check_out(Path(out), *(Path(x) for x in inputs if isinstance(x, str | Path)))
        with refusals_with_flags("--network-"):
            topology = topology_of(network, network_options(options))
        batch = batch_in(_bytes_of(demands), topology, options)
        for sentence in batch.warnings:
            warnings.warn(sentence, stacklevel=2)
        compile_for(batch)
        found = _on_another_thread(topology, batch, options)
        if out is not None:
            write_plan(found, Path(out))
    return found


def _on_another_thread(topology: Topology, batch: Batch, options: PlanOptions) -> Plan:
    """Ctrl-C then lands here, and not inside a kernel's call, where it would crash the process."""
    is_abandoned = threading.Event()

    def stop_if_abandoned(*_: object) -> bool:
        if is_abandoned.is_set():
            raise CancelledError
        return False

    with ThreadPoolExecutor(1) as thread:
        try:
            return thread.submit(plan_of, topology, batch, options, stop_if_abandoned).result()
        finally:
            is_abandoned.set()


def _bytes_of(demands: File | Iterable[DemandRequest | Mapping[str, Any]]) -> bytes:
    if isinstance(demands, str | os.PathLike):
        return read_file(os.fspath(demands))
    given = [x.model_dump(exclude_unset=True) if isinstance(x, BaseModel) else x for x in demands]
    return to_json(given, fallback=lambda value: value.item())  # such as a NumPy integer
