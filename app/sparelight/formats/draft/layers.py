"""Choose among the layers or the networks of one file."""

from sparelight.errors import quote, unknown
from sparelight.formats.draft.statements import Draft
from sparelight.formats.syntax import bounds
from sparelight.formats.syntax.findings import broken


def choose_layer(names: list[str], physical: list[str], draft: Draft) -> int:
    """Never a guess: two links of an upper layer may ride on one fibre."""
    bounds.at_most(bounds.MAX_WORKBOOK_PARTS, len(names), "layers")
    if not names:
        raise broken("", "The file has no links.")
    chosen = draft.options.sheet
    if chosen is not None and chosen not in names:
        raise broken("", unknown("layer with links", chosen, names))
    likely = [chosen] if chosen else physical or names
    if len(likely) > 1 or names.count(likely[0]) > 1:
        listed = ", ".join(map(quote, names[:10]))
        cause = f"The file has several layers: {listed}."
        raise broken("", f"{cause} Name the one that holds the fibres with the option sheet.")
    for name in names:
        if name != likely[0]:
            kind = "Layers that were ignored; the option sheet chooses another"
            draft.warnings.count(kind, quote(name))
    return names.index(likely[0])
