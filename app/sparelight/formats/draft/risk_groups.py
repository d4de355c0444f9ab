"""Gather a draft's risk groups: those that the file defines, and those that its links name."""

import re
from collections import Counter, defaultdict

from sparelight.errors import quote
from sparelight.formats.draft.statements import Draft
from sparelight.formats.syntax import bounds
from sparelight.formats.syntax.findings import validated
from sparelight.formats.syntax.json_text import objects
from sparelight.models import Link, Node, RiskGroup, Topology, limits

_JOINERS = re.compile(r"[\s/+&]+")
_MARKS = re.compile(r"\s*[/+&]\s*")
_LONGEST = 500


def risk_groups(draft: Draft, nodes: list[Node], links: list[Link]) -> list[RiskGroup]:
    """Return a draft's risk groups, with the ids of their links."""
    groups = _defined(draft)
    _share_cables(draft)
    if not any(link.groups for link in draft.links):
        return groups
    # Validation gives the links their ids, which the groups need.
    bare = {"nodes": nodes, "links": links, "wavelengths": 1, "candidates": {"k1": 1, "k2": 1}}
    link_ids = [link.id for link in validated(Topology, bare).links]
    members: defaultdict[str, list[str]] = defaultdict(list)
    first_named: dict[str, str] = {}
    for link_id, link in zip(link_ids, draft.links, strict=True):
        for name in link.groups:
            members[name].append(link_id)
            first_named.setdefault(name, link.where)
    bounds.at_most(limits.MAX_RISK_GROUPS, len(members), "risk groups")
    for group in groups:
        group.links += members.pop(group.id, [])
        group.length_km = group.length_km or draft.group_lengths.get(group.id) or None
    taken = set(link_ids)
    if members and any(link.failure_weight != 1 for link in links):
        draft.warnings.say(
            "Risk groups were given the failure weight 1, which may be out of scale with the "
            "links' weights. To set it, add a table headed risk_group,link,failure_weight."
        )
    uses = Counter(part for name in members for part in set(_MARKS.split(name[:_LONGEST])))
    for name, member_ids in members.items():
        # Read as one name, 'east west' would hide a risk shared with 'east', and '1/2' with '2/3'.
        shares = (x in members or uses[x] > 1 for x in _JOINERS.split(name[:_LONGEST]) if x != name)
        if any(shares):
            kind = "Risk group names that may be several groups (to list several, write a;b)"
            draft.warnings.count(kind, quote(name))
        group_id = f"srlg-{name}" if name in taken else name
        if group_id != name:
            kind = (
                "Risk groups renamed because a link has the same id "
                "(sharing the id does not put that link in the group)"
            )
            draft.warnings.count(kind, quote(group_id))
        fields = {
            "id": group_id,
            "links": member_ids,
            "length_km": draft.group_lengths.get(name) or None,
        }
        groups.append(validated(RiskGroup, fields, first_named[name]))
    return groups


def _share_cables(draft: Draft) -> None:
    """Links in one cable are cut together."""
    uses = Counter(name for link in draft.links for name in dict.fromkeys(link.cables))
    for link in draft.links:
        link.groups += [name for name in link.cables if uses[name] > 1]
    for name, count in uses.items():
        if count > 1:
            draft.warnings.count("Cables of several links, each made a risk group", quote(name))


def _defined(draft: Draft) -> list[RiskGroup]:
    """A group follows its links through merging, and goes if all of them were dropped."""
    groups: list[RiskGroup] = []
    remaining = draft.successors | {link.id: link.id for link in draft.links}
    for count, (where, fields) in enumerate(objects(draft.settings, "risk_groups"), start=1):
        bounds.at_most(limits.MAX_RISK_GROUPS, count, "risk groups")
        group = validated(RiskGroup, fields, where)
        group.links = list(filter(None, (remaining.get(x, x) for x in group.links)))
        if group.links:
            groups.append(group)
        else:
            draft.warnings.count("Risk groups of self-loops that were dropped", quote(group.id))
    return groups
