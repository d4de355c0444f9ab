"""Read the network that --topology names: a built-in one, a file, or one in a service."""

import re
from pathlib import Path

from sparelight.cli.reading import print_reading
from sparelight.client import ApiError, Client
from sparelight.errors import unknown
from sparelight.formats import load_topology, read_topology
from sparelight.models import ImportedTopology, Topology
from sparelight.models.base import TOPOLOGY_NAME
from sparelight.networks import BUILT_IN
from sparelight.tasks.refusals import refusal
from sparelight.tasks.sweep.settings import SweepSettings


def network_in_file(name: str, settings: SweepSettings) -> Topology:
    """Read the network of --topology, and print how it was read."""
    reading = settings.import_options(), settings.gnpy_equipment()
    with settings.blaming("topology"):
        return _shown(load_topology(name, *reading))


def network_for_service(name: str, settings: SweepSettings, client: Client) -> Topology:
    """Read the network that `simulate` would, or else the service's topology of that name."""
    if not re.fullmatch(TOPOLOGY_NAME, name) or name in BUILT_IN or Path(name).is_file():
        return network_in_file(name, settings)
    reading = settings.import_options(), settings.gnpy_equipment()
    try:
        return _shown(read_topology(client.export_topology(name), *reading))
    except ApiError as error:
        if error.code != "unknown_topology":
            raise
    known = [*BUILT_IN, *(each.name for each in client.topologies())]
    raise refusal("--topology", unknown("file, built-in or stored topology", name, known))


def _shown(topology: ImportedTopology) -> Topology:
    if topology.columns or topology.warnings:
        print_reading(topology, topology.warnings)
    return topology
