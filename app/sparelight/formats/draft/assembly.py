"""Turn a draft into a valid topology, with a warning for each change that this takes."""

from collections import Counter
from typing import Any

from sparelight.errors import quote, unknown
from sparelight.formats.draft.directions import merge_directions
from sparelight.formats.draft.equipping import equip
from sparelight.formats.draft.names import mend_names
from sparelight.formats.draft.positions import node_positions
from sparelight.formats.draft.risk_groups import risk_groups
from sparelight.formats.draft.spans import join_spans
from sparelight.formats.draft.statements import Draft, DraftLink, DraftNode
from sparelight.formats.syntax import bounds
from sparelight.formats.syntax.findings import broken, validated
from sparelight.models import FailureRates, ImportedTopology, Link, Node, limits


def assemble(draft: Draft) -> ImportedTopology:
    mend_names(draft)
    _check_ends(draft)
    _name_nodes(draft)
    _drop_self_loops(draft)
    merge_directions(draft)
    join_spans(draft)
    _drop_self_loops(draft)
    bounds.at_most(limits.MAX_LINKS, len(draft.links), "links")
    _drop_repeated_ids(draft)
    _report_missing_weights(draft)
    nodes = list(map(_node, draft.nodes.values(), node_positions(draft)))
    fields = {**draft.settings, "nodes": nodes, "links": [_link(draft, x) for x in draft.links]}
    if draft.options.modes:
        equip(fields, draft)
    for node in nodes if draft.options.regenerators is not None else ():
        node.regenerators = draft.options.regenerators or 0
    if rates := draft.options.model_dump(include=set(FailureRates.model_fields), exclude_none=True):
        stated = validated(FailureRates, fields.get("failure_rates") or {})
        fields["failure_rates"] = stated.model_dump() | rates
    if draft.options.wavelengths:
        fields["wavelengths"] = draft.options.wavelengths
    groups = risk_groups(draft, nodes, fields["links"])
    if groups or "risk_groups" in fields:  # else the file does not speak of them
        fields["risk_groups"] = groups
    return validated(ImportedTopology, fields)


def _check_ends(draft: Draft) -> None:
    for link in draft.links:
        for end in (link.source, link.target):
            if end not in draft.nodes:
                raise broken(link.where, unknown("node", end, draft.nodes))


def _name_nodes(draft: Draft) -> None:
    """Add the file's id to a repeated label, so that a name does not depend on the nodes' order."""
    uses = Counter(node.label for node in draft.nodes.values())
    taken = set(uses)
    for key, node in draft.nodes.items():
        if uses[node.label] > 1:
            while node.label in taken:
                node.label = f"{node.label} ({key})"
            taken.add(node.label)
            kind = "Nodes with a repeated label, renamed with their id in the file"
            draft.warnings.count(kind, quote(node.label))


def _drop_self_loops(draft: Draft) -> None:
    for link in draft.links:
        if link.source == link.target:
            name = quote(draft.nodes[link.source].label)
            draft.warnings.count("Self-loops that were dropped", f"{name} at {link.where}")
            draft.successors[link.id] = ""
    draft.links = [link for link in draft.links if link.source != link.target]
    if not draft.links:
        raise broken("", "The file has no links between two different nodes.")


def _drop_repeated_ids(draft: Draft) -> None:
    uses = Counter(link.id for link in draft.links)
    for link in draft.links:
        if link.id and uses[link.id] > 1:
            kind = "Links with a repeated id, named after their nodes instead"
            draft.warnings.count(kind, f"{quote(link.id)} at {link.where}")
            link.id = ""


def _report_missing_weights(draft: Draft) -> None:
    unweighted = [link for link in draft.links if "failure_weight" not in link.values]
    if len(unweighted) < len(draft.links):
        for link in unweighted:
            draft.warnings.count("Links without a failure weight, which were given 1", link.where)


def _node(node: DraftNode, position: dict[str, float]) -> Node:
    fields = {"name": node.label, "roadm": node.roadm, "failure_weight": node.failure_weight}
    return validated(Node, fields | node.values | position, node.where)


def _link(draft: Draft, link: DraftLink) -> Link:
    fields: dict[str, Any] = link.values | link.signals
    fields["source"] = draft.nodes[link.source].label
    fields["target"] = draft.nodes[link.target].label
    if link.id:
        fields["id"] = link.id
    return validated(Link, fields, link.where)
