"""The metrics page: the process's counters, and each topology's state as of this scrape."""

import asyncio
from contextlib import suppress
from typing import get_args

from prometheus_client import CollectorRegistry, Gauge, generate_latest

from sparelight.engine.compiling import compiler
from sparelight.errors import SparelightError
from sparelight.models.demand import DemandState
from sparelight.service.ledger.service import Service
from sparelight.service.metrics import REGISTRY
from sparelight.service.use_cases import views
from sparelight.store import topologies

_TOPOLOGIES_SHOWN = 100
_PATIENCE_SECONDS = 2


async def exposition(service: Service) -> bytes:
    """A topology that is too busy to answer, or a database that is down, only loses its gauges."""
    now = CollectorRegistry()
    channels = Gauge("sparelight_channels", "Channels by use.", ["topology", "use"], registry=now)
    demands = Gauge("sparelight_demands", "Demands by state.", ["topology", "state"], registry=now)
    risks = Gauge("sparelight_risks_down", "Risks that are down.", ["topology"], registry=now)
    exposed = Gauge(
        "sparelight_demands_exposed", "Demands above their MCFP now.", ["topology"], registry=now
    )
    maintained = Gauge(
        "sparelight_risks_in_maintenance", "Risks in maintenance.", ["topology"], registry=now
    )
    units = Gauge(
        "sparelight_regenerators", "Regenerators by use.", ["topology", "use"], registry=now
    )
    kernels = Gauge(
        "sparelight_kernels", "1 for the way in which the kernels run.", ["state"], registry=now
    )
    for way in get_args(compiler.State):
        kernels.labels(way).set(way == compiler.state())

    async def measure(name: str) -> None:
        with suppress(SparelightError):
            census = await service.read(name, views.census)
            for use, count in census.channels.items():
                channels.labels(name, use).set(count)
            for use, count in census.regenerators.items():
                units.labels(name, use).set(count)
            for state in get_args(DemandState):
                demands.labels(name, state).set(census.demands[state])
            risks.labels(name).set(census.risks_down)
            exposed.labels(name).set(census.exposed)
            maintained.labels(name).set(census.risks_in_maintenance)

    with suppress(SparelightError, TimeoutError):
        async with asyncio.timeout(_PATIENCE_SECONDS):
            found = await service.query(topologies.summaries, 0, _TOPOLOGIES_SHOWN)
            await asyncio.gather(*(measure(summary.name) for _, summary in found))
    return generate_latest(REGISTRY) + generate_latest(now)
