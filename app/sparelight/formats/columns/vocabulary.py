"""The usual names of columns and attributes."""

import re
import unicodedata
from functools import lru_cache

from sparelight.formats.syntax.decoding import as_typed
from sparelight.formats.syntax.units import (
    LENGTH,
    TIME_TO_FAILURE,
    TIME_TO_REPAIR,
    Unit,
    split_unit,
)

_LONGEST = 60
PLACES = ("node", "site", "side", "city", "end", "endpoint", "location", "roadm", "pop")


def names_of(**fields: str) -> dict[str, str]:
    """Return the field of each name, from each field's names parted by spaces."""
    return {name: field for field, names in fields.items() for name in names.split()}


def _ends(words: str, letters: str) -> str:
    """Such as source, source_node, node_a, site 1 and A-end."""
    nouns = (*PLACES, "id", "name")
    sides = (words + " " + letters).split()
    return " ".join([words, *(f"{s}{n} {n}{s} {s}{n}id {s}{n}name" for s in sides for n in nouns)])


END_NAMES = names_of(
    source=_ends("source src from origin start von quelle origine origen origem", "a 1"),
    target=_ends(
        "target destination dest dst tgt to end sink nach ziel destino destinazione", "b z 2"
    ),
)
# These are node names as often as they are headings.
SHORT_END_NAMES = names_of(source="a u i s n1", target="b z v j t d n2")
FAILURE_TIMES = {"mttf_hours": TIME_TO_FAILURE, "mttr_hours": TIME_TO_REPAIR}
NUMERIC = (
    *("length_km", "shared_km", "fibers", "wavelengths", "failure_weight", "gsnr_db"),
    *FAILURE_TIMES,
)
"""The fields of a link that are numbers."""
_TIME_NAMES = names_of(
    mttf_hours="mttf mtbf meantimetofailure meantimebetweenfailures timetofailure",
    mttr_hours="mttr meantimetorepair repairtime timetorepair meanrepairtime",
)
# These name a time only together with a unit, as in 'Repair days' and 'Failure rate (FIT)'.
_WITH_A_TIME = names_of(mttr_hours="repair torepair")
_WITH_A_RATE = ("rate", "failurerate", "failures", "faults", "cuts", "cutrate", "outages")
POOL_NAMES = names_of(
    regenerators="regenerators regens regen 3r 3rs numberofregenerators regeneratorpool"
)
NODE_NAMES = names_of(
    latitude="latitude lat latitudedeg",
    longitude="longitude lon long lng longitudedeg",
    x="x posx xpos",
    y="y posy ypos",
)
_LINK_NAMES = names_of(
    id="id linkid edgeid spanid",
    label="name label link linkname edge",
    fibers="fibers fibres fiber fibre fiberpairs fibrepairs fibercount fibrecount fasern",
    wavelengths="wavelengths wavelength lambdas channels wavelengthcount channelcount "
    "wavelengthsperfiber wavelengthsperfibre channelsperfiber channelsperfibre "
    "slots slices slotcount frequencyslots spectrumslots slotsperfiber slotsperfibre",
    failure_weight="failureweight failweight riskweight failurerate failureprobability failureprob",
    risk_groups="riskgroup riskgroups riskgroupid srlg srlgs srlgid srlgids srg sharedrisk "
    "sharedriskgroup sharedriskgroups sharedrisklinkgroup sharedrisklinkgroups duct ducts conduit",
    cable="cable cableid cablename cableno cablenumber",
    gsnr_db="gsnrdb",
    signal="signaljson",
    reverse_signal="reversesignaljson",
    unit="unit units lengthunit lengthunits distanceunit",
)
_YES, _NO = (
    "true yes y 1 wahr ja vrai oui vero verdadero verdadeiro si sí sì sim",
    "false no n 0 falsch nein faux non falso não nao",
)
_FLAGS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
_REMARKS = re.compile(
    "(?:remark|comment|note|description|commentaire|remarque|comentario|nota)s?"
    "|bemerkung(?:en)?|kommentare?|observaciones"
)
_LENGTH = re.compile(
    r"(?:link|span|fiber|fibre|route|cable|total)?"
    r"(?:length|len|distance|dist|lange|laenge|entfernung|longueur|distancia|lunghezza|distanza)"
    rf"(?:in)?({'|'.join(LENGTH.by_spelling)})?"
)
_SHARED_LENGTH = re.compile(
    rf"(?:shared(?:length)?|(?:srlg|riskgroup)length)(?:in)?(?:{'|'.join(LENGTH.by_spelling)})"
    "|(?:shared|srlg|riskgroup)length"
)
_OF_FAILURES = re.compile("mt[tb][fr]|fail|fault|repair|cut|outage|fit")
_COUNT_OF = re.compile(r"^(?:numberof|noof|num|no|nb|n)(?=fib|wavel|chan|lambda|slot|slice)")
_NUMBERED_GROUP = re.compile(r"(?<=srlg)\d+$|(?<=riskgroup)\d+$")


def folded(name: str) -> str:
    """A heading without its case, accents, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name[:_LONGEST].casefold())))


def loose(name: str) -> str:
    """A node's name as a heading, which may have another case or spacing."""
    return "".join(as_typed(name).casefold().replace("_", " ").split())


def is_yes(value: object) -> bool:
    """True, as XML Schema, GML or JSON may spell it."""
    return str(value).strip().casefold() in ("true", "1", "1.0")


def flag(cell: str) -> bool | str:
    """Yes or no, as a spreadsheet in any usual language shows it. Anything else stays text."""
    return _FLAGS.get(cell.casefold(), cell)


def is_remark(heading: str) -> bool:
    """Say whether a heading stands above free text."""
    return _REMARKS.fullmatch(folded(heading)) is not None


def is_total(name: str) -> bool:
    """Say whether a cell starts a row of totals."""
    return folded(name) in ("total", "totals", "subtotal", "sum", "grandtotal", "summe", "gesamt")


def failure_time(heading: str) -> str:
    """Return `mttf_hours` or `mttr_hours` if a heading names one, with or without its unit."""
    for name, measure in FAILURE_TIMES.items():
        rest, unit = split_unit(heading, measure)
        key = folded(rest)
        if unit and unit.is_reciprocal:
            is_named = key in _WITH_A_RATE or heading.strip("s ") == "FIT"
        else:
            is_named = _TIME_NAMES.get(key) == name or bool(unit and _WITH_A_TIME.get(key) == name)
        if is_named:
            return name
    return ""


def link_field(name: str) -> str:
    """Return what a link's column or attribute holds, other than its ends, or an empty string."""
    return _link_field(name[:_LONGEST])


@lru_cache(maxsize=1024)
def _link_field(name: str) -> str:
    key = _NUMBERED_GROUP.sub("", _COUNT_OF.sub("", folded(name)))
    if key in _LINK_NAMES:
        return _LINK_NAMES[key]
    if length_unit_in(name) or _LENGTH.fullmatch(key):
        return "length_km"
    if _SHARED_LENGTH.fullmatch(key):
        return "shared_km"
    return failure_time(name) if _OF_FAILURES.search(key) else ""


def length_unit_in(name: str) -> Unit | None:
    """Return the unit in a usual name for a length, such as 'routemiles' or 'distance_m'."""
    key = folded(name)
    if (spelling := key.removeprefix("route")) != "m" and spelling in LENGTH.by_spelling:
        return LENGTH.by_spelling[spelling]
    found = _LENGTH.fullmatch(key)
    return LENGTH.by_spelling.get(found[1]) if found else None
