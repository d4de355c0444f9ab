"""Take a network in any of the forms in which a Python caller may hold one."""

import json
import os
import warnings
from typing import Any, TypeAlias

import networkx as nx
import numpy as np

from sparelight.cli.options import FileOptions
from sparelight.errors import InvalidError
from sparelight.formats import load_topology, read_topology, write_topology
from sparelight.models import Topology

Network: TypeAlias = "str | os.PathLike[str] | Topology | nx.Graph[Any]"


def topology_of(network: Network, options: FileOptions | None = None) -> Topology:
    """From a built-in name, a file, a `Topology` or a NetworkX graph, read with the options.

    What `sparelight import` would print as a warning is raised as a Python warning.
    """
    options = options or FileOptions()
    reading = options.for_reading(), options.gnpy_equipment()
    if isinstance(network, Topology):
        read = read_topology(write_topology(network, "json"), *reading)
        read.warnings.clear()  # they are for mending a file
    elif isinstance(network, nx.Graph):
        text = json.dumps(nx.node_link_data(network, edges="edges"), default=_plain)
        read = read_topology(text.encode(), *reading)
    elif isinstance(network, str | os.PathLike):
        read = load_topology(os.fspath(network), *reading)
    else:
        forms = "a built-in name, a file's path, a Topology or a NetworkX graph"
        raise InvalidError("invalid_option", f"A network is {forms}, not {type(network).__name__}.")
    for sentence in read.warnings:
        warnings.warn(sentence, stacklevel=3)
    return Topology.model_construct(**{name: getattr(read, name) for name in Topology.model_fields})


def _plain(value: object) -> object:
    """An attribute of a graph that JSON has no form for."""
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    return sorted(value, key=str) if isinstance(value, set | frozenset) else str(value)
