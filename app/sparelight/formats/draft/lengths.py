"""Complete the lengths of links, and weight failures by them."""

import math
from statistics import fmean

from sparelight.errors import quote
from sparelight.formats.draft.statements import Draft
from sparelight.formats.syntax.findings import Warnings, broken, validated
from sparelight.models import ImportedTopology, Node, RiskGroup, Topology
from sparelight.models.topology import great_circle_km

_HALF_THE_EQUATOR_KM = 20_000


def complete_lengths(topology: Topology, draft: Draft) -> None:
    """Check the lengths against the map, and take missing ones from it unless they are final."""
    warnings, measure = draft.warnings, draft.options.weight_by_length or not draft.lengths_final
    nodes = {node.name: node for node in topology.nodes}
    for link, drafted in zip(topology.links, draft.links, strict=True):
        direct = great_circle_km(nodes[link.source], nodes[link.target])
        if measure and link.length_km is None and direct is not None:
            link.length_km = max(direct, drafted.least_km)
            kind = "Links given the great-circle length between their nodes; real fibre is longer"
            warnings.count(kind, quote(link.id))
        elif link.length_km is not None and is_implausible(link.length_km, direct):
            kind = "Links with an unlikely length for their place on the globe; check the unit"
            warnings.count(kind, quote(link.id))
    if any(link.length_km is not None for link in topology.links):
        for link in topology.links:
            if link.length_km is None:
                warnings.count("Links without a length", quote(link.id))


def is_implausible(length_km: float, direct_km: float | None) -> bool:
    """Coordinates are often those of a town's centre, so some shortfall is allowed."""
    return length_km > _HALF_THE_EQUATOR_KM or length_km < 0.7 * (direct_km or 0) - 10


def weight_by_length(topology: ImportedTopology, warnings: Warnings) -> ImportedTopology:
    """Return the topology with each link's length as its failure weight."""
    known = [link.length_km for link in topology.links if link.length_km]
    if not known:
        raise broken(
            "", "weight_by_length needs lengths or geographic coordinates, and the file has none."
        )
    if any(link.failure_weight != 1 for link in topology.links):
        warnings.say("The file's failure weights were replaced by the lengths.")
    before = math.fsum(link.failure_weight for link in topology.links)
    mean, shortest = fmean(known), min(known)
    for link in topology.links:
        # A weight of 0 would say that the link never fails and needs no protection.
        link.failure_weight = link.length_km or (mean if link.length_km is None else shortest)
        if link.length_km is None:
            warnings.count("Links without a length, weighted by the mean length", quote(link.id))
        elif link.length_km == 0:
            warnings.count("Links of length 0, weighted as the shortest link", quote(link.id))
    others: list[RiskGroup | Node] = [*topology.risk_groups, *topology.risky_nodes]
    if others and before:
        scale = math.fsum(link.failure_weight for link in topology.links) / before
        for risk in others:
            risk.failure_weight = (risk.failure_weight or 0.0) * scale
        warnings.say(
            "Risk groups and nodes keep their failure probabilities: their weights were scaled."
        )
    return validated(ImportedTopology, topology.model_dump(exclude_unset=True))
