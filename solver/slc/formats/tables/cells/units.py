"""Units of time and of amounts, and durations as people write them."""

import re
from functools import lru_cache
from typing import NamedTuple

# For each dimension, its units: the size, and the spellings, of which the first is the label.
_SPELLINGS: dict[str, dict[float, str]] = {
    "time": {
        1e-3: "ms msec millisecond milliseconds millis",
        1: "s sec secs second seconds sek sekunden secondes segundos",
        60: "min mins minute minutes mn minuten minutos minuti",
        3600: "h hr hrs hour hours std stunde stunden heure heures hora horas ore uur",
        86400: "d day days tag tage jour jours dia dias día días",
        604800: "week weeks wk wks",
    },
    "mass": {
        1e-9: "µg μg mcg ug",
        1e-6: "mg",
        1e-3: "g gram grams",
        0.028349523125: "oz ounce ounces",
        0.45359237: "lb lbs pound pounds",
        1: "kg kgs kilo kilos kilogram kilograms",
        1e3: "t tonne tonnes tonnen ton tons mt",
        1e6: "kt",
    },
    "volume": {1e-3: "ml", 1e-2: "cl", 1: "l litre litres liter liters", 100: "hl", 1e3: "m³ m3"},
    "length": {1e-3: "mm", 1e-2: "cm", 0.3048: "ft foot feet", 1: "m metre metres meter meters", 1e3: "km"},
    "energy": {1e-3: "Wh", 1: "kWh", 1e3: "MWh", 1e6: "GWh"},
    "data": {1e3: "kB", 1e6: "MB", 1e9: "GB", 1e12: "TB", 2**10: "KiB", 2**20: "MiB", 2**30: "GiB"},
    "count": {1: "pcs pc piece pieces unit units item items each ea stk stück stuck", 12: "dozen doz"},
    "share": {0.01: "% percent pct wt% ％", 1e-6: "ppm"},
}
_NO_UNIT = re.compile(
    r"(?:est|approx|avg|average|mean|plan|actual|optional|net|total|std\.? dev)\w*\.?|-|\w+ \d+|\d{4}"
)
WHOLE_JOBS = ("job", "task", "test", "order", "run")  # "minutes per job" are just minutes
_PER = re.compile(r"\s*/\s*|(?:^|\s+)(?:[Pp]er|PER|an?|pro|par|por)\s+")
_MULTIPLE = re.compile(r"(1[0, ]{0,11}|'?000) ?(\D.*)")
_ANY_MULTIPLE = re.compile(r"([1-9][\d, ]{0,11}|'?000) ?(\D.*)?")  # as in "per 500 sheets"
_CLOCK = re.compile(r"(?:(\d{1,6}) days?,? )?(\d{1,9}):([0-5]?\d)(?::([0-5]?\d))?(?:[.,](\d{1,9}))?")
_OF_12_HOURS = re.compile(r"(\d\d?):([0-5]\d):([0-5]\d) ([AP])M")
HOURS_OF_WORK = re.compile(
    r"(?<![\d:./-])\d\d?(?:[:.h]\d\d|\s?[ap]m)\s?(?:[ap]m)?\s*(?:[-–—]|to|bis)\s*\d|^[^\W\d]{2}.*\s\d\d?-\d\d?$|^24/7$",
    re.I,
)
_CLOCK_UNIT = re.compile(r"\[?(h|m)\1?\]?(?::(?:mm?|min|ss?))+")
_FIGURE = r"\d{1,9}(?:\.\d{1,9})?"
_ISO = re.compile(rf"P(?:({_FIGURE})D)?T(?=.)(?:({_FIGURE})H)?(?:({_FIGURE})M)?(?:({_FIGURE})S)?")
_PART = re.compile(rf"({_FIGURE}) ?([a-z]*)(?:, | and | )?")


class Measure(NamedTuple):
    """A simple unit. One that is not known is a dimension of its own."""

    label: str
    dimension: str
    size: float = 1.0

    @property
    def is_known(self) -> bool:
        return self.dimension in _SPELLINGS

    def into(self, other: "Measure") -> float | None:
        """How many of `other` make one of this, if the two measure the same thing. Pieces may be of anything."""
        counted = {unit.dimension for unit in (self, other) if unit.is_known} == {"count"}
        return self.size / other.size if self.dimension == other.dimension or counted else None


class Unit(NamedTuple):
    """Such as "t", "t/h" or "per t"."""

    top: Measure | None = None
    per: Measure | None = None

    @property
    def is_known(self) -> bool:
        return any(measure and measure.is_known for measure in self)

    @property
    def is_time(self) -> bool:
        return is_time(self.top)

    @property
    def is_rate(self) -> bool:
        return is_time(self.per) and not self.is_time


_MEASURES = {
    spelling.casefold(): Measure(spellings.split()[0], dimension, size)
    for dimension, units in _SPELLINGS.items()
    for size, spellings in units.items()
    for spelling in spellings.split()
}
SECOND, MINUTE, HOUR = _MEASURES["s"], _MEASURES["min"], _MEASURES["h"]


def is_time(measure: Measure | None) -> bool:
    return measure is not None and measure.dimension == "time"


def as_time(measure: Measure | None) -> Measure | None:
    """Where a time belongs, "m" is a minute."""
    return MINUTE if measure == _MEASURES["m"] else measure


@lru_cache(maxsize=1024)
def unit_of(text: str | None) -> Unit:
    text = (text or "").strip().removeprefix("in ").removeprefix("In ")
    text = re.sub(r"(?<=\w)(?<!per) ea(?:ch)?$", "/pc", text)
    text = {"tph": "t/h", "kgph": "kg/h"}.get(text.casefold(), text)
    if clock := _CLOCK_UNIT.fullmatch(text.casefold()):
        return Unit(HOUR if clock[1] == "h" else MINUTE)
    top, per = [*_PER.split(text, maxsplit=1), ""][:2]
    if _NO_UNIT.fullmatch(text.casefold()) or (not per and top.count(" ") > 1 and top[0].isalpha()):  # a remark
        return Unit()
    return Unit(_measure(top), None if per.casefold() in WHOLE_JOBS else _measure(per, _ANY_MULTIPLE))


def single(measure: Measure | None) -> Measure | None:
    """The "sheets" of "100 sheets"."""
    multiple = measure and _ANY_MULTIPLE.fullmatch(measure.label)
    return _measure(multiple[2] or "pcs") if multiple else measure


def _measure(text: str, multiples: re.Pattern[str] = _MULTIPLE) -> Measure | None:
    word = text.casefold().strip(" .")
    if (multiple := multiples.fullmatch(word)) and (base := _measure(multiple[2] or "pcs")):
        return Measure(text, base.dimension, base.size * (int(re.sub(r"\D", "", multiple[1])) or 1000))
    return _MEASURES.get(word) or Measure(text, "?" + re.sub("(?:ies|y|e?s|e)$", "", word)) if word else None


def seconds_of(text: str) -> float | None:
    """A duration such as "1:30:00", "1 h 30 min", "1h30" or "PT90M". "1:30" is taken for hours and minutes."""
    if clock := _CLOCK.fullmatch(text):
        days, first, second, third, fraction = clock.groups()
        hours, minutes, seconds = (0, first, second) if fraction and not third else (first, second, third or 0)
        return ((int(days or 0) * 24 + int(hours)) * 60 + int(minutes)) * 60 + float(f"{seconds}.{fraction or 0}")
    if clock := _OF_12_HOURS.fullmatch(text):  # as LibreOffice exports a time cell
        return (int(clock[1]) % 12 + 12 * (clock[4] == "P")) * 3600.0 + int(clock[2]) * 60 + int(clock[3])
    if iso := _ISO.fullmatch(text):
        return sum(float(part) * size for part, size in zip(iso.groups("0"), (86400, 3600, 60, 1), strict=True))
    parts = _PART.findall(text.casefold())
    if len(parts) < 2 or _PART.sub("", text.casefold()):
        return None
    if len(parts) == 2 and _MEASURES.get(parts[0][1]) == HOUR and not parts[1][1]:
        parts[1] = parts[1][0], "min"
    measures = [as_time(_MEASURES.get(word)) for _, word in parts]
    sizes = [measure.size for measure in measures if measure and is_time(measure)]
    if len(sizes) < len(parts) or sizes != sorted(set(sizes), reverse=True):
        return None
    return sum(float(number) * size for (number, _), size in zip(parts, sizes, strict=True))
