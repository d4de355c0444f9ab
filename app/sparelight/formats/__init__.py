"""Read and write the files that describe networks, demands and traffic."""

from sparelight.formats.demands import read_demand_sheet, read_demands, write_demands
from sparelight.formats.syntax.json_text import parse_json
from sparelight.formats.topologies.equipment import Equipment
from sparelight.formats.topologies.export import write_topology
from sparelight.formats.topologies.reader import load_topology, read_file, read_topology
from sparelight.formats.traffic_matrix import read_traffic_matrix
from sparelight.models.imports import ImportOptions

__all__ = [
    "Equipment",
    "ImportOptions",
    "load_topology",
    "parse_json",
    "read_demand_sheet",
    "read_demands",
    "read_file",
    "read_topology",
    "read_traffic_matrix",
    "write_demands",
    "write_topology",
]
