"""Tell whether a column that is not read looks like a requirement, and which."""

import re
from collections.abc import Mapping
from difflib import SequenceMatcher

from sparelight.formats.columns import jargon
from sparelight.formats.columns.headings import words
from sparelight.formats.columns.vocabulary import folded, is_remark
from sparelight.formats.syntax.numbers import is_number

# The words that suggest each field in a heading, whose own words are joined by single spaces.
# The second part of each has the other languages that are understood for the two ends.
_HEADINGS = {
    "rate_gbps": r"(bit|data|line)?rates?\b|bw\b|bandwidth|capacity|speed|throughput"
    r"|[kmgt]b ?(ps|its?|/ s)\b|^(traffic|volume|load|size)$"
    r"|\w*(bandbreite|datenrate|gungsrate|geschwindigkeit|kapazit|durchsatz)|debits?\b(?! note)"
    r"|bande passante|vitesse|veloci[dt]a|capaci(te|ta|dad)|banda\b|caudal|tasa\b",
    "mcfp": "mcfp|failure prob",
    "scheme": r"(un)?protect|prot\b|scheme|backup|recovery|resilien|redundan|restor|surviv"
    r"|(?!daten)\w*sch(u|ue)tz|\w*sicher(ung|t)|ersatz(?!teil)|zweitweg|securis|secours|redondan"
    r"|prote([gzt]|cc|cao)|respaldo|ridondan",
    "unavailability": r"unavail|down ?time|nichtverf|ausfall|indisponib",
    "availability": r"avail(ability)?\b|up ?time|nines|sla\b|reliability"
    r"|\w*verf(u|ue)gbarkeit|zuverlass|disponibili|dispo\b|fiabili|affidabili",
    "max_latency_ms": r"latency|delay|rt[td]\b|(?<=.)ms$"
    r"|\w*laten[zc]|verz(o|oe)gerung|signallaufzeit|retard|ritardo|atraso|delai (max|de trans)",
    "bidirectional": rf"direction|(dir|{jargon.TWO_WAY}|{jargon.ONE_WAY})\b"
    r"|richtung|(bi|uni)dire[ckz]|sens\b|sentido",
    "exclude_nodes": "avoid|exclu|bypass|forbid|must not|vermeid|ausschl|evit(er|ar)",
    "diverse_from": "divers|disjoint|separat|srlg|disjun[kt]",
    "max_regenerations": r"regen|transparen|3r\b",
    "max_hops": r"hops?\b|sauts\b|saltos\b",
    "max_length_km": r"reach\b|(max|limit).*\b(length|dist|km)|(length|distance) (max|limit)"
    r"|reichweite|portee|alcance",
    "include_nodes": r"(via|through|transit|must|routing)\b|waypoint|includ|(route|path)$",
}
# These suggest a count only above numbers: in Spanish, 'nombre' is a name.
_OF_A_COUNT = re.compile(
    r"\b(qty|quantit|\w*anzahl|menge|st(u|ue)ck|nombre|qte|cant(idad)?\b|quantidade"
    r"|waves|lambdas|circuit[oi]?s|lightpaths)|^(count|nb)\b"
)
# The values that suggest a field in a cell. With one letter for a unit, 3M and 5G are only names.
_CELLS = {
    "rate_gbps": r"[\d.,]* ?[kmgt](b(ps|its?)|b(it)?/s)|[\d.,]+ ?(gb?e|gige)"
    r"|(\d+0|25) ?g|\d[.,]\d ?[gt]",
    "scheme": r"1 ?\+ ?[01r]|[1m]:[1n]|(un)?protected|dedicated|shared( mesh)?|sbpp|sncp"
    r"|(un)?geschützt|protégée?|protegid[oa]|protett[oa]",
    "availability": r"99[.,]\d+ ?%|99[.,]9\d\d+|0[.,]999\d*|\w+ nines",
    "max_latency_ms": r"[<≤= ]*[\d.,]+ ?([m\u03bcu]s|msec)",
    "bidirectional": f"(?!uni$)({jargon.TWO_WAY}|{jargon.ONE_WAY})",
    "diverse_from": "((node|link|srlg).)?(diverse|disjoint)",
}
_OTHER_WORDS = ("label", "labels", "model", "county", "unit", "units")
_LONGEST = 100


def suspected_field(heading: str, cells: set[str]) -> str | None:
    """Return the field that a column seems to hold, by its heading or by any one of its cells."""
    if jargon.LINE_RATE.search(heading):
        return "count"
    said = " ".join(words(heading))
    for name, pattern in _HEADINGS.items():
        if re.search(rf"\b({pattern})", said):
            return name
    if _OF_A_COUNT.search(said) and all(map(is_number, cells)):
        return "count"
    values = {cell[:_LONGEST].casefold() for cell in cells}
    if not is_remark(heading):
        # As in '100G wave'. A plain word such as 'shared' counts only as a whole cell.
        values |= {word for value in values for word in value.split() if not word.isalpha()}
    values = {jargon.split_times(value)[1] for value in values}
    if any(map(jargon.rate_named, values)):
        return "rate_gbps"
    for name, pattern in _CELLS.items():
        if any(map(re.compile(pattern).fullmatch, values)):
            return name
    return None


def mistyped_field(heading: str, spellings: Mapping[str, str]) -> str | None:
    """Return the field of the spelling that a heading nearly has.

    One letter may be wrong, missing or out of place, or two if the spelling is long.
    """
    typed = folded(heading)
    if typed in _OTHER_WORDS:
        return None
    for spelling, name in spellings.items():
        known = folded(spelling)
        if len(known) > 3 and typed[:1] == known[:1]:
            alike = sum(x.size for x in SequenceMatcher(None, typed, known).get_matching_blocks())
            allowed = 2 if len(known) > 8 else 1
            if max(len(typed), len(known)) - alike <= allowed:
                return name
    return None
