"""Join the spans on either side of an amplifier or a splice into one link."""

from collections import defaultdict

from sparelight.errors import quote
from sparelight.formats.draft.statements import Draft, DraftLink
from sparelight.formats.syntax.findings import broken


def join_spans(draft: Draft) -> None:
    """Make one link of each line of spans between two switching nodes."""
    spans_at: defaultdict[str, list[DraftLink]] = defaultdict(list)
    for link in draft.links:
        for end in (link.source, link.target):
            if draft.nodes[end].in_line:
                spans_at[end].append(link)
    through = {site: spans for site, spans in spans_at.items() if len(spans) == 2}
    absorbed: set[int] = set()
    successors: dict[str, str] = {}
    for link in draft.links:
        # A line is followed from the first of its two outer spans.
        if id(link) in absorbed or (link.source in through) == (link.target in through):
            continue
        if link.source in through:
            _turn(link)
        line = [link]
        while (site := line[-1].target) in through:
            [span] = (each for each in through[site] if each is not line[-1])
            if span.source != site:
                _turn(span)
            line.append(span)
            kind = "Amplifier and splice sites, read as part of a link"
            draft.warnings.count(kind, quote(draft.nodes.pop(site).label))
        _join(line, draft)
        absorbed.update(map(id, line[1:]))
        successors |= {span.id: link.id for span in line}
    draft.links = [link for link in draft.links if id(link) not in absorbed]
    draft.successors = {a: successors.get(b, b) for a, b in draft.successors.items()} | successors
    for site in spans_at:
        if site in draft.nodes:
            kind = "Amplifier and splice sites kept as nodes, since no one line runs through them"
            draft.warnings.count(kind, quote(draft.nodes[site].label))


def _turn(span: DraftLink) -> None:
    span.source, span.target = span.target, span.source


def _join(line: list[DraftLink], draft: Draft) -> None:
    link = line[0]
    link.target = line[-1].target
    link.id = next((span.id for span in line if span.id), "")
    link.groups = [name for span in line for name in span.groups]
    link.cables = [name for span in line for name in span.cables]
    if any(span.signals for span in line):
        draft.warnings.say("The signal figures of spans are not those of a link, and were dropped.")
        link.signals = {}
    values = {}
    for name in {name for span in line for name in span.values}:
        usual = 1 if name in ("fibers", "failure_weight") else None
        given = [value for span in line if (value := span.values.get(name, usual)) is not None]
        if name in ("fibers", "wavelengths") or min(given) < 0:
            values[name] = min(given)
        elif name == "mttr_hours":
            values[name] = max(given)
        elif name == "mttf_hours" and len(given) == len(line):  # their rates of failure add up
            values[name] = 1 / sum(1 / hours for hours in given) if min(given) else 0
        elif name == "mttf_hours":
            raise broken(link.where, "Give an mttf_hours for every span of this link, or for none.")
        elif len(given) == len(line):
            values[name] = round(sum(given), 6) if name == "length_km" else sum(given)
        else:
            link.least_km = round(sum(given), 6)
            kind = "Spans without a length, so their link's length is unknown or too short"
            draft.warnings.count(kind, next(x.where for x in line if name not in x.values))
    link.values = values
