"""Mend what a spreadsheet does to names: yes and no in place of one, and 7.0 beside 7."""

import re
from collections.abc import Collection, Iterable

from sparelight.errors import quote
from sparelight.formats.columns.vocabulary import loose
from sparelight.formats.draft.statements import Draft
from sparelight.formats.syntax.findings import broken

_ANSWER = re.compile(
    "yes|no|y|n|true|false|ja|nein|wahr|falsch|oui|non|vrai|faux|s[íì]|[✓✔✗✘☑☐]", re.IGNORECASE
)


def mend_names(draft: Draft) -> None:
    """Undo what a spreadsheet did to a draft's names, unless they are meant exactly."""
    if not draft.verbatim:
        _drop_answers(draft)
        _join_wholes(draft)
        _match_cables(draft)


def _match_cables(draft: Draft) -> None:
    """Neither the case nor the order of cable ids makes a different cable."""
    first: dict[str, str] = {}
    for link in draft.links:
        link.cables = sorted({first.setdefault(loose(name), name) for name in link.cables})


def _answers(names: Iterable[str]) -> list[str]:
    """Beside S, N is a name, and so is NO beside SE."""
    distinct = dict.fromkeys(names)
    coded = any(len(x) <= 2 and x.isalpha() and not _ANSWER.fullmatch(x) for x in distinct)
    return [name for name in filter(_ANSWER.fullmatch, distinct) if len(name) > 2 or not coded]


def _drop_answers(draft: Draft) -> None:
    if draft.links and len(_answers(draft.nodes)) == len(draft.nodes):
        raise broken(draft.links[0].where, "The links' ends are yes and no, not names of nodes.")
    given = [link.id for link in draft.links if link.id]
    ids = _answers(given) if all(map(_ANSWER.fullmatch, given)) else []
    groups = _answers(name for link in draft.links for name in link.groups)
    cables = _answers(name for link in draft.links for name in link.cables)
    for kind, answers in {"a link": ids, "a risk group": groups, "a cable": cables}.items():
        for answer in answers:
            draft.warnings.count(f"Yes or no in place of the id of {kind}, ignored", quote(answer))
    if not (ids or groups or cables):
        return
    for link in draft.links:
        link.id = "" if link.id in ids else link.id
        link.groups = [name for name in link.groups if name not in groups]
        link.cables = [name for name in link.cables if name not in cables]


def _join_wholes(draft: Draft) -> None:
    """pandas writes 7 as 7.0 in a column that has a gap."""
    risks = {name for link in draft.links for name in (*link.groups, *link.cables)}
    # A file that lists both as nodes means two.
    listed = set() if draft.nodes_implied else draft.nodes.keys()
    ends = {end for link in draft.links for end in (link.source, link.target)} - listed
    nodes, shared = _wholes(ends, draft.nodes, draft), _wholes(risks, risks, draft)
    if not (nodes or shared):
        return
    for link in draft.links:
        link.source, link.target = (nodes.get(end, end) for end in (link.source, link.target))
        link.groups = [shared.get(name, name) for name in link.groups]
        link.cables = [shared.get(name, name) for name in link.cables]
    for name in nodes:
        draft.nodes.pop(name, None)


def _wholes(names: Iterable[str], known: Collection[str], draft: Draft) -> dict[str, str]:
    stems = {name: name[:-2] for name in names if name.endswith(".0")}
    found = {name: stem for name, stem in stems.items() if stem.isdecimal() and stem in known}
    for name in sorted(found):
        kind = "Names read without their '.0', because the file also has them without it"
        draft.warnings.count(kind, quote(name))
    return found
