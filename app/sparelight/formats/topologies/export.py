"""Write a topology in a form that reads back as the same network."""

from itertools import chain

from sparelight.formats.syntax.table import write_csv
from sparelight.formats.topologies.graphml import write_graphml
from sparelight.formats.topologies.tables.side_tables import side_table_rows
from sparelight.models import Topology
from sparelight.models.imports import ExportFormat

_LINK_COLUMNS = ("source", "target", "id", "length_km", "fibers", "wavelengths", "failure_weight")


def write_topology(topology: Topology, format: ExportFormat) -> bytes:
    match format:
        case "json":
            return topology.model_dump_json(indent=1, exclude={"warnings"}).encode() + b"\n"
        case "graphml":
            return write_graphml(topology)
        case "csv":
            links = ([getattr(link, name) for name in _LINK_COLUMNS] for link in topology.links)
            return write_csv(chain([_LINK_COLUMNS], links, side_table_rows(topology)))
