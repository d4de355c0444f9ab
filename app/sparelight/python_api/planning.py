"""`sparelight.plan`"""

from __future__ import annotations  # so that help() shows the short names of the types

import os
import threading
from collections.abc import Iterable, Mapping
from concurrent.futures import CancelledError, ThreadPoolExecutor
from pathlib import Path
from typing import Any, TypeAlias

from pydantic import BaseModel
from pydantic_core import to_json

from sparelight.formats import read_file
from sparelight.formats.demands.batches import Batch
from sparelight.models import DemandRequest, Plan, Topology
from sparelight.models.demand import Scheme
from sparelight.models.imports import FileFormat
from sparelight.models.planning import Goal
from sparelight.python_api.keywords import File, Number, Texts, naming_keywords
from sparelight.python_api.networks import Network, topology_of
from sparelight.python_api.warning import warn
from sparelight.tasks.plan.files import check_out, write_plan
from sparelight.tasks.plan.planner import batch_in, compile_for, plan_of
from sparelight.tasks.plan.settings import PlanSettings
from sparelight.tasks.reading import Coordinates, DecimalMark, ReverseLinks

Demands: TypeAlias = File | Iterable[DemandRequest | Mapping[str, Any]]


@naming_keywords
def plan(
    network: Network,
    demands: Demands,
    *,
    out: File | None = None,
    # The search
    minimize: Goal = "spectrum",
    seconds: Number | None = None,
    rounds: Number | None = None,
    seed: Number = 0,
    workers: Number | None = None,
    # Reading the demands
    mcfp: Number | None = None,
    scheme: Scheme | None = None,
    availability: Number | None = None,
    classes: File | None = None,
    accept_degraded: bool = False,
    encoding: str | None = None,
    decimal: DecimalMark | None = None,
    sheet: str | None = None,
    column: Texts | None = None,
    # Reading the network
    format: FileFormat | None = None,
    wavelengths: Number | None = None,
    weight_by_length: bool = False,
    reverse_links: ReverseLinks | None = None,
    coordinates: Coordinates | None = None,
    modes: File | None = None,
    regenerators: Number | None = None,
    cuts_per_1000km_year: Number | None = None,
    repair_hours: Number | None = None,
    equipment: File | None = None,
    transceiver: str | None = None,
    network_encoding: str | None = None,
    network_decimal: DecimalMark | None = None,
    network_sheet: str | None = None,
    network_column: Texts | None = None,
) -> Plan:
    """Place a set of demands, as `sparelight plan` does. The keywords are that command's options.

    The demands are a file, or requests as models or as dictionaries.

    >>> pairs = [("Lisbon", "Moscow"), ("Dublin", "Vienna")]
    >>> found = plan("eon19", [{"source": a, "destination": b} for a, b in pairs], rounds=10)
    >>> found.summary.demands, found.summary.slots_needed
    (2, 1)
    """
    keywords = dict(locals())  # so far, the only locals are the parameters
    del keywords["network"], keywords["demands"]
    settings = PlanSettings(**keywords)

    files = [Path(each) for each in (network, demands) if isinstance(each, str | os.PathLike)]
    check_out(settings, *files)
    topology = topology_of(network, settings.for_the_network())
    batch = batch_in(_bytes_of(demands), topology, settings)
    warn(batch.warnings)

    compile_for(batch)
    found = _on_another_thread(topology, batch, settings)
    write_plan(found, settings)
    return found


def _on_another_thread(topology: Topology, batch: Batch, settings: PlanSettings) -> Plan:
    """Plan on another thread, so that Ctrl-C lands here: in a kernel's call it would crash."""
    is_abandoned = threading.Event()

    def stop_if_abandoned(*_: object) -> bool:
        if is_abandoned.is_set():
            raise CancelledError
        return False

    with ThreadPoolExecutor(1) as thread:
        try:
            return thread.submit(plan_of, topology, batch, settings, stop_if_abandoned).result()
        finally:
            is_abandoned.set()


def _bytes_of(demands: Demands) -> bytes:
    if isinstance(demands, str | os.PathLike):
        return read_file(os.fspath(demands))
    given = [x.model_dump(exclude_unset=True) if isinstance(x, BaseModel) else x for x in demands]
    return to_json(given, fallback=lambda value: value.item())  # such as a NumPy integer
