"""Demand sheets: read them as requests, and write demands and results."""

from sparelight.formats.demands.export import write_demands
from sparelight.formats.demands.reader import DemandSheet, read_demand_sheet, read_demands
from sparelight.formats.demands.results import write_results
from sparelight.formats.demands.sheet import Sheet, open_sheet

__all__ = [
    "DemandSheet",
    "Sheet",
    "open_sheet",
    "read_demand_sheet",
    "read_demands",
    "write_demands",
    "write_results",
]
