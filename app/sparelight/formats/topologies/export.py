"""Write a topology in a form that reads back as the same network."""

from itertools import chain

from sparelight.formats.syntax.table import write_csv
from sparelight.formats.topologies.graphml import write_graphml
from sparelight.formats.topologies.optional_columns import cell_of, used_columns
from sparelight.formats.topologies.tables.side_rows import side_table_rows
from sparelight.models import Topology
from sparelight.models.imports import ExportFormat

_LINK_COLUMNS = ("source", "target", "id", "length_km", "fibers", "wavelengths", "failure_weight")


def write_topology(topology: Topology, format: ExportFormat) -> bytes:
    """Write a topology as JSON, GraphML or CSV."""
    match format:
        case "json":
            return topology.model_dump_json(indent=1, exclude={"warnings"}).encode() + b"\n"
        case "graphml":
            return write_graphml(topology)
        case "csv":
            columns = [*_LINK_COLUMNS, *used_columns(topology.links)]
            links = ([cell_of(link, name) for name in columns] for link in topology.links)
            return write_csv(chain([columns], links, side_table_rows(topology)))
