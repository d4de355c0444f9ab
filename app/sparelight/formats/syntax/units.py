"""The one table of units: how each is spelled, how large it is, and which fields take it."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import cached_property

from sparelight.models.rates import HOURS_IN_A_YEAR


@dataclass(frozen=True, eq=False)
class Unit:
    symbol: str
    size: float
    """In km, Gb/s, seconds, GHz, GBd or dB, or as a fraction."""
    spellings: str
    """Parted by spaces, in lower case and without punctuation."""
    is_reciprocal: bool = False
    """A number in this unit divides `size`, as a wavelength does the speed of light."""


@dataclass(frozen=True, eq=False)
class Measure:
    """What a field holds: the unit that it is kept in, and the units that a file may use."""

    unit: Unit
    units: tuple[Unit, ...]
    places: int = 9
    """The decimal places that a converted number keeps."""
    is_round_trip: bool = False
    """The file gives a delay there and back, and the field keeps half of it."""

    @cached_property
    def by_spelling(self) -> dict[str, Unit]:
        """Each unit, under each of its spellings."""
        return {spelling: unit for unit in self.units for spelling in unit.spellings.split()}

    def unit_named(self, text: str) -> Unit | None:
        """Return the unit of this measure that the whole text names, such as '(Gb/s)'."""
        return self.by_spelling.get(_spelling(text))

    def convert(self, amount: float, unit: Unit) -> float:
        """Return an amount in the field's own unit. A reciprocal unit needs an amount above 0."""
        if self.is_round_trip:
            amount /= 2
        if unit is self.unit:
            return amount
        size = unit.size / amount if unit.is_reciprocal else unit.size * amount
        return round(size / self.unit.size, self.places)

    def symbols(self) -> str:
        """List the units for a message."""
        return ", ".join(unit.symbol for unit in self.units if unit.symbol)


_SECONDS_IN_A_YEAR = 3600 * HOURS_IN_A_YEAR

KM = Unit("km", 1, "km kms kilometer kilometers kilometre kilometres")
_LENGTHS = (
    KM,
    Unit("m", 0.001, "m meter meters metre metres"),
    Unit("mi", 1.609344, "mi mile miles"),
    Unit("nmi", 1.852, "nmi"),
    Unit("yd", 0.0009144, "yd yards"),
    Unit("ft", 0.0003048, "ft feet"),
    Unit("kft", 0.3048, "kft"),
)
_GBPS = Unit("Gb/s", 1, "g gb gbs gbps gbit gbits ge gbe gige")
_RATES = (
    Unit("b/s", 1e-9, "bs bps bits"),
    Unit("kb/s", 1e-6, "kbs kbps kbit kbits"),
    Unit("Mb/s", 0.001, "m mb mbs mbps mbit mbits"),
    _GBPS,
    Unit("Tb/s", 1000, "t tb tbs tbps tbit tbits"),
)
FRACTION = Unit("", 1, "fraction probability")
PERCENT = Unit("%", 0.01, "% percent percentage pct prozent")
_SHARES = (
    FRACTION,
    PERCENT,
    Unit("‰", 0.001, "‰ permille"),
    Unit("‱", 0.0001, "‱"),
    Unit("ppm", 1e-6, "ppm"),
)
_DOWNTIMES = (
    Unit("min/year", 60 / _SECONDS_IN_A_YEAR, "minperyear minsperyear minutesperyear"),
    Unit("h/year", 3600 / _SECONDS_IN_A_YEAR, "hperyear hrsperyear hoursperyear"),
)
_MILLISECOND = Unit("ms", 1e-3, "ms msec msecs millis millisecond milliseconds millisekunden")
SECOND = Unit("s", 1, "s sec secs second seconds sekunden secondes segundos secondi")
_SHORT_TIMES = (
    Unit("ns", 1e-9, "ns nsec nanosecond nanoseconds"),
    Unit("µs", 1e-6, "μs μsec us usec usecs micros microsec microsecond microseconds"),
    _MILLISECOND,
    SECOND,
)
_HOUR = Unit("h", 3600, "h hr hrs hour hours std stunden heures horas ore")
_TIMES = (
    *_SHORT_TIMES,
    Unit("min", 60, "min mins minute minutes minuten minutos minuti"),
    _HOUR,
    Unit("days", 24 * 3600, "d day days tage tagen jours dias giorni"),
    Unit("weeks", 7 * 24 * 3600, "wk wks week weeks wochen semaines semanas"),
    Unit("months", _SECONDS_IN_A_YEAR / 12, "mo month months monate monaten mois meses"),
    Unit("years", _SECONDS_IN_A_YEAR, "y yr yrs year years jahre jahren ans annees anos anni"),
)
_FAILURE_RATES = (
    # One failure in a thousand million hours.
    Unit("FIT", 3600e9, "fit fits", is_reciprocal=True),
    Unit("1/year", _SECONDS_IN_A_YEAR, "peryear 1peryear", is_reciprocal=True),
)
GHZ = Unit("GHz", 1, "ghz gigahertz")
THZ = Unit("THz", 1000, "thz terahertz")
_FREQUENCIES = (Unit("Hz", 1e-9, "hz"), Unit("MHz", 0.001, "mhz"), GHZ, THZ)
NM = Unit("nm", 299_792_458, "nm nanometers nanometres", is_reciprocal=True)
_GBD = Unit("GBd", 1, "gbd gbaud")
_DB = Unit("dB", 1, "db")

LENGTH = Measure(KM, _LENGTHS, places=6)
RATE = Measure(_GBPS, _RATES)
SHARE = Measure(FRACTION, _SHARES, places=15)
DOWNTIME = replace(SHARE, units=_SHARES + _DOWNTIMES)
LATENCY = Measure(_MILLISECOND, _SHORT_TIMES)
ROUND_TRIP = replace(LATENCY, is_round_trip=True)
DURATION = Measure(SECOND, _TIMES)
TIME_TO_REPAIR = Measure(_HOUR, _TIMES)
TIME_TO_FAILURE = Measure(_HOUR, _TIMES + _FAILURE_RATES)
CENTRE = Measure(THZ, (*_FREQUENCIES, NM))
WIDTH = Measure(GHZ, _FREQUENCIES)
SYMBOL_RATE = Measure(_GBD, (Unit("Bd", 1e-9, "bd"), Unit("MBd", 0.001, "mbd mbaud"), _GBD))
DECIBELS = Measure(_DB, (_DB,))

# A spelling that two measures share, such as 'm', belongs to the first.
_MEASURES = (LENGTH, RATE, DOWNTIME, TIME_TO_FAILURE, CENTRE, SYMBOL_RATE, DECIBELS)
# These are ordinary words and codes too, so they are units only where a time is expected.
_EVERYDAY = {
    *("s", "h", "d", "y", "us", "min", "mo", "hr", "std", "ore", "fit", "bs", "bits"),
    *("second", "minute", "hour", "day", "week", "month", "year"),
}
_LONGEST = 200
_PER_YEAR = r"(?:/|per[ _]?)\s*(?:year|yr|annum|a|y)(?![a-z])"
_WORD = re.compile(
    rf"(?i:(?:(?<![a-z])(?:minutes|mins?|hours|hrs|h)\s*)?{_PER_YEAR})"
    r"|(?i:per[ -]?(?:cent(?:age)?|mille)|(?:[kmgt]b(?:its?)?|bits?)(?:/s(?:ec)?|ps)|gbe|gige)"
    r"|(?i:(?:[mgt]hz|[mg]b(?:au)?d|db)(?![a-z])|μs(?:ec)?)"
    # A unit may be joined on, as in 'mttrdays'.
    r"|(?i:(?:latency|delay|length|rtt|mt[tb][fr])(?!s(?![a-z])))"
    r"|[%‰‱]|[A-Z]?[a-z]+|[A-Z]+(?![a-z])"
)
_PUNCTUATION = re.compile(r"[\s()\[\]/._-]|(?<=/s)ec|^\W*(?:in|en)\s")


def unit_named(text: str) -> Unit | None:
    """Return the unit that the whole text names, where nothing says which measure to expect."""
    spelling = _spelling(text)
    if spelling not in _EVERYDAY:
        for measure in _MEASURES:
            if spelling in measure.by_spelling:
                return measure.by_spelling[spelling]
    return None


def split_unit(text: str, measure: Measure | None = None) -> tuple[str, Unit | None]:
    """Take the last unit out of a heading or a comment, and return the rest and that unit.

    'Max length in miles' gives 'Max length ' and the mile. With a `measure`, only its units count.
    A letter or an everyday word is a unit only at the end, in brackets or after 'in', so
    'Ring M spans' and 'Min repair time' name none.
    """
    plain = _without_accents(text[:_LONGEST])
    words = list(_WORD.finditer(plain))
    for index, word in reversed(list(enumerate(words))):
        unit = measure.unit_named(word[0]) if measure else unit_named(word[0])
        if unit is None or unit is FRACTION:
            continue
        follows_in = index > 0 and words[index - 1][0].casefold() in ("in", "en")
        is_bracketed = plain[: word.start()].endswith(("(", "["))
        is_letter = len(word[0]) == 1 and word[0].isalpha()
        is_everyday = word[0].casefold() in _EVERYDAY and word[0] != "FIT"
        is_doubtful = is_letter or (is_everyday and not is_bracketed)
        if follows_in or word is words[-1] or not is_doubtful:
            first = words[index - 1] if follows_in else word
            return plain[: first.start()] + plain[word.end() :], unit
    return text, None


def _spelling(text: str) -> str:
    plain = _without_accents(text[:_LONGEST]).casefold()
    return _PUNCTUATION.sub("", re.sub(_PER_YEAR, "peryear", plain))


def _without_accents(text: str) -> str:
    """This also turns the micro sign into the Greek letter."""
    if text.isascii():
        return text
    letters = unicodedata.normalize("NFKD", text)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
