"""The documents that the API takes and returns."""

from sparelight.models.batches import BatchCause, BatchFailure, BatchResult, Plan
from sparelight.models.demand import (
    Annealing,
    Constraints,
    Demand,
    DemandChange,
    DemandRequest,
    Reroute,
)
from sparelight.models.edits import LinkChange
from sparelight.models.failures import (
    Drain,
    Healing,
    Impact,
    ReportsResult,
    Risk,
    RiskChange,
    Switching,
)
from sparelight.models.history import History, HistoryItem
from sparelight.models.imports import ColumnReading, ImportOptions, SheetOptions
from sparelight.models.operations import Operation, OperationsResult, Placed, Released
from sparelight.models.optics import Grid, Mode, Penalties, ReservedRange, Roadm, Signal
from sparelight.models.paths import (
    ExistingPath,
    ExistingSegment,
    Lightpath,
    ProtectionPath,
    Route,
    Segment,
)
from sparelight.models.planning import Optimization, OptimizationRequest, Step, Summary, Upgrade
from sparelight.models.rates import FailureRates
from sparelight.models.replies import (
    Audit,
    Candidates,
    Event,
    ImportedTopology,
    LinkSpectrum,
    LinkUsage,
    Pool,
    Problem,
    TopologySummary,
)
from sparelight.models.suggestions import Suggestion
from sparelight.models.topology import CandidateSettings, Link, Node, RiskGroup, Topology

__all__ = [
    "Annealing",
    "Audit",
    "BatchCause",
    "BatchFailure",
    "BatchResult",
    "CandidateSettings",
    "Candidates",
    "ColumnReading",
    "Constraints",
    "Demand",
    "DemandChange",
    "DemandRequest",
    "Drain",
    "Event",
    "ExistingPath",
    "ExistingSegment",
    "FailureRates",
    "Grid",
    "Healing",
    "History",
    "HistoryItem",
    "Impact",
    "ImportOptions",
    "ImportedTopology",
    "Lightpath",
    "Link",
    "LinkChange",
    "LinkSpectrum",
    "LinkUsage",
    "Mode",
    "Node",
    "Operation",
    "OperationsResult",
    "Optimization",
    "OptimizationRequest",
    "Penalties",
    "Placed",
    "Plan",
    "Pool",
    "Problem",
    "ProtectionPath",
    "Released",
    "ReportsResult",
    "Reroute",
    "ReservedRange",
    "Risk",
    "RiskChange",
    "RiskGroup",
    "Roadm",
    "Route",
    "Segment",
    "SheetOptions",
    "Signal",
    "Step",
    "Suggestion",
    "Summary",
    "Switching",
    "Topology",
    "TopologySummary",
    "Upgrade",
]
