"""Turn a draft into a valid topology, with a warning for each change that this takes."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sparelight.errors import InvalidError, quote, unknown
from sparelight.formats.draft.directions import merge_directions
from sparelight.formats.draft.equipping import equip
from sparelight.formats.draft.link_columns import suspected_failure_time
from sparelight.formats.draft.modes import ModeSet
from sparelight.formats.draft.names import mend_names
from sparelight.formats.draft.positions import node_positions
from sparelight.formats.draft.risk_groups import risk_groups
from sparelight.formats.draft.spans import join_spans
from sparelight.formats.draft.statements import Draft, DraftLink, DraftNode
from sparelight.formats.syntax import bounds
from sparelight.formats.syntax.findings import broken, in_column, validated
from sparelight.models import FailureRates, ImportedTopology, Link, Node, RiskGroup, limits

# How a topology says that it lacks each figure, and the option that gives a default for it.
_LACKS = {
    "mttf_hours": ("has no failure rate", "cuts_per_1000km_year"),
    "mttr_hours": ("has no time to repair", "repair_hours"),
}


def assemble(draft: Draft, modes: ModeSet | None) -> ImportedTopology:
    """Name, merge and check what a draft holds, and return the topology."""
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
    if modes:
        equip(fields, modes, draft)
    if draft.options.regenerators is not None:
        for node in nodes:
            node.regenerators = draft.options.regenerators
    if rates := draft.options.model_dump(include=set(FailureRates.model_fields), exclude_none=True):
        stated = validated(FailureRates, fields.get("failure_rates") or {})
        fields["failure_rates"] = stated.model_dump() | rates
    if draft.options.wavelengths:
        fields["wavelengths"] = draft.options.wavelengths
    groups = risk_groups(draft, nodes, fields["links"])
    if groups or "risk_groups" in fields:  # else the file does not speak of them
        fields["risk_groups"] = groups
    with _advice_on_times(draft):
        topology = validated(ImportedTopology, fields)
    if not draft.verbatim:
        _refuse_absurd_times(topology, draft)
    return topology


@contextmanager
def _advice_on_times(draft: Draft) -> Iterator[None]:
    """If a failure rate or a time to repair is missing, name the column or option to give it."""
    try:
        yield
    except InvalidError as error:
        for field, (lack, option) in _LACKS.items():
            if lack not in error.detail:
                continue
            unread = (column for column in draft.reading.all_columns() if not column.read_as)
            column = next((x for x in unread if suspected_failure_time(x.heading) == field), None)
            if column:
                error.detail += (
                    f". The column {quote(column.heading)} was not read, since its unit is not "
                    f"known. Name the unit, as in {column.option(f'{field} (h)')}."
                )
            elif getattr(draft.options, option) is None and "failure_rates." in error.detail:
                error.detail += f". On import, that is the option {option}."
        raise


def _refuse_absurd_times(topology: ImportedTopology, draft: Draft) -> None:
    """Nothing is down for most of the time, so such figures are in another unit than was said."""
    usual = topology.failure_rates.repair_hours if topology.failure_rates else None
    places = [link.where for link in draft.links] + [node.where for node in draft.nodes.values()]
    places += [f"risk group {quote(group.id)}" for group in topology.risk_groups]
    parts: list[Link | Node | RiskGroup] = [*topology.links, *topology.nodes, *topology.risk_groups]
    for where, part in zip(places, parts, strict=True):
        repair = part.mttr_hours or usual
        if part.mttf_hours and repair and part.mttf_hours < repair:
            heading = draft.reading.headings().get("mttf_hours") if isinstance(part, Link) else None
            cause = (
                f"With {part.mttf_hours:g} hours to a failure and {repair:g} to repair it, this "
                "would be down for most of the time. Check the unit of each."
            )
            raise broken(where, cause + (in_column(heading) if heading else ""))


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
    return validated(Link, fields, link.where, draft.reading.headings())
