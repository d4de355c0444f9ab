"""The documents that the API takes and returns."""

from sparelight.models.demand import (
    Annealing,
    Constraints,
    Demand,
    DemandRequest,
    ExistingPath,
    Lightpath,
    ProtectionPath,
    Route,
)
from sparelight.models.imports import ImportOptions
from sparelight.models.optics import Grid, Mode, Penalties, ReservedRange, Roadm, Signal
from sparelight.models.replies import (
    Audit,
    Candidates,
    Event,
    Impact,
    ImportedTopology,
    LinkSpectrum,
    LinkUsage,
    Problem,
    Risk,
    RiskChange,
    TopologySummary,
)
from sparelight.models.topology import CandidateSettings, Link, Node, RiskGroup, Topology

__all__ = [
    "Annealing",
    "Audit",
    "CandidateSettings",
    "Candidates",
    "Constraints",
    "Demand",
    "DemandRequest",
    "Event",
    "ExistingPath",
    "Grid",
    "Impact",
    "ImportOptions",
    "ImportedTopology",
    "Lightpath",
    "Link",
    "LinkSpectrum",
    "LinkUsage",
    "Mode",
    "Node",
    "Penalties",
    "Problem",
    "ProtectionPath",
    "ReservedRange",
    "Risk",
    "RiskChange",
    "RiskGroup",
    "Roadm",
    "Route",
    "Signal",
    "Topology",
    "TopologySummary",
]
