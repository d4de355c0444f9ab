"""Take a network in any of the forms in which a Python caller may hold one."""

import json
import os
from typing import TypeAlias

import networkx as nx
import numpy as np

from sparelight.errors import InvalidError
from sparelight.formats import load_topology, read_topology, write_topology
from sparelight.models import ImportedTopology, Topology
from sparelight.python_api.warning import warn
from sparelight.tasks.reading import FileSettings

# Only its stubs make `Graph` generic, so it can take no argument at run time.
Network: TypeAlias = str | os.PathLike[str] | Topology | nx.Graph  # type: ignore[type-arg]


def topology_of(network: Network, settings: FileSettings) -> Topology:
    """Read a built-in name, a file, a `Topology` or a NetworkX graph.

    What `sparelight import` would print as a warning is raised as a Python warning.
    """
    with settings.naming.advising():
        read = _read(network, settings)
    warn(read.warnings)
    return Topology.model_construct(**{name: getattr(read, name) for name in Topology.model_fields})


def _read(network: Network, settings: FileSettings) -> ImportedTopology:
    reading = settings.import_options(), settings.gnpy_equipment()
    if isinstance(network, Topology):
        read = read_topology(write_topology(network, "json"), *reading)
        read.warnings.clear()  # they are for mending a file
        return read
    if isinstance(network, nx.Graph):
        text = json.dumps(nx.node_link_data(network, edges="edges"), default=_plain)
        return read_topology(text.encode(), *reading)
    if isinstance(network, str | os.PathLike):
        return load_topology(os.fspath(network), *reading)
    forms = "a built-in name, a file's path, a Topology or a NetworkX graph"
    raise InvalidError("invalid_option", f"A network is {forms}, not {type(network).__name__}.")


def _plain(value: object) -> object:
    """An attribute of a graph that JSON has no form for."""
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    return sorted(value, key=str) if isinstance(value, set | frozenset) else str(value)
