"""What one cell holds: a number as people type it, a duration, a relation or words."""

import math
import re
import unicodedata
from dataclasses import dataclass

from slc.formats.tables.cells.units import seconds_of, unit_of
from slc.model.wording import figure

# A cell's form. Those up to FAULTY stand where a number belongs.
NUMBER, PERCENT, QUANTITY, DURATION, RELATION, FAULTY, DATE, WORDS = range(8)
# What a number shows of the decimal mark. "2,500" may have one or not, and the table's other numbers settle which.
NO_MARK, POINT, MAYBE_POINT, COMMA, MAYBE_COMMA = range(5)

_INVISIBLE = str.maketrans({"\xa0": " ", "\u202f": " ", "\u2009": " ", "\u200b": None, "\ufeff": None})
# The full-width forms that East Asian keyboards type.
NARROW = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_SIGNS = str.maketrans("−–’", "--'") | NARROW
_PLAIN = re.compile(r"-?\d+\.(?:\d\d?|\d{4,})|-?0\.\d+")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_WITH_DECIMAL_MARK = {
    shown: re.compile(
        rf"([-+]?)(?=\{mark}?\d)([1-9]\d{{0,2}}([{other} '])\d{{3}}(?:\3\d{{3}})*+|\d*+)(\{mark}\d*+)?([eE][-+]?\d+)?"
    )
    for shown, (mark, other) in ((POINT, ".,"), (COMMA, ",."))
}
_NUMBER_LIKE = r"[-+−]?[.,]?\d[\d.,' ]*+(?:[eE][-+]?\d+)?"
_QUANTITY = re.compile(rf"([$€£¥]?) ?({_NUMBER_LIKE}) ?(.{{0,30}})")
_RELATION = re.compile(r"'?(>=|=>|[≥⩾≧]|<=|=<|[≤⩽≦]|==?|[<>]|at least|at most|exactly)\s*(.*)", re.S | re.I)
_DATE = re.compile(r"(?:\d{4}([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2(?:\d\d){1,2})(?:[ T]\d.*)?", re.I)
OF_12_HOURS = re.compile(r"(\d\d?)(?:[:.](\d\d))? ?([ap])m", re.I)
_IN_PLACE_OF_A_NUMBER = re.compile(r"[-–—?]+|n/?a|nan|null|tb[acd]|[-+−]?(?:inf|infinity|∞)|[=#]\S*|\(\d+\)", re.I)
_LONGEST_NUMBER = 400

# What stands for no limit, and on which side.
NO_LIMIT = {
    sign + word: side
    for word in ("inf", "infinity", "∞")
    for sign, side in (("", "max"), ("+", "max"), ("-", "min"), ("−", "min"))
} | dict.fromkeys(("unlimited", "no limit", "none"), "any")
BLANKS = frozenset(("-", "–", "—", "--", "n/a"))


@dataclass(frozen=True)
class Unusable:
    """A workbook cell with no value to read, and the reason: a date, say, or a formula that was never calculated."""

    text: str
    reason: str
    form: int = FAULTY


class Percentage(float):
    """A workbook's number that is shown in percent: 0.65 for 65%."""


class SavedZero(float):
    """The saved value of a formula that may never have been calculated."""


@dataclass(frozen=True)
class Settled:
    """Text whose number is known, and which is no evidence of the table's decimal mark."""

    text: str
    form: int
    value: float


Cell = str | float | Unusable | Settled
Content = tuple[int, int, float]  # the form, the mark, and the number in it or NaN
_JUST_WORDS: Content = WORDS, NO_MARK, math.nan
_NO_NUMBER: Content = FAULTY, NO_MARK, math.nan


def tidy(text: str) -> str:
    """Remove the differences that nobody sees: stray and no-break spaces, and how accents are composed."""
    return text.strip() if text.isascii() else unicodedata.normalize("NFC", text.translate(_INVISIBLE)).strip()


def text_of(cell: Cell) -> str:
    if isinstance(cell, Percentage):
        return f"{figure(100 * cell)}%"
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e16 else repr(cell)
    return cell if isinstance(cell, str) else cell.text


def clock_text(seconds: float) -> str:
    """A workbook's time cell as text that is read as the same duration, to the millisecond."""
    if not 0 <= seconds < 1e12:
        return f"{figure(seconds)} s"
    whole, fraction = divmod(round(seconds * 1000), 1000)
    return f"{whole // 3600}:{whole // 60 % 60:02}:{whole % 60:02}" + f".{fraction:03}".rstrip("0").rstrip(".")


def content_of(cell: Cell) -> Content:
    """The number of a duration is its seconds, and that of "2,500" is 2500 until the mark is settled."""
    if not isinstance(cell, str):
        if isinstance(cell, Unusable):
            typed = _content_of_text(cell.text or "?")  # a library saves "=>" as a formula
            return typed if typed[0] == RELATION else (cell.form, NO_MARK, math.nan)
        if isinstance(cell, Settled):
            return cell.form, NO_MARK, cell.value
        if math.isnan(cell):
            return _NO_NUMBER
        return PERCENT if isinstance(cell, Percentage) else NUMBER, NO_MARK, cell
    if cell.isdecimal():
        return NUMBER, NO_MARK, float(cell)
    if _PLAIN.fullmatch(cell):
        return NUMBER, POINT, float(cell)
    if len(cell) > _LONGEST_NUMBER or (cell[0].isalpha() and cell[0] not in "aAeEiInNPtT"):
        return _JUST_WORDS
    return _content_of_text(cell if cell.isascii() else cell.translate(_SIGNS))


def _content_of_text(text: str) -> Content:
    if number := _number(text):
        return NUMBER, *number
    if relation := _RELATION.fullmatch(text):
        form, mark, value = _content_of_text(relation[2]) if relation[2][:1] not in "<>=" else _JUST_WORDS
        if form in (NUMBER, PERCENT, QUANTITY) or not relation[2]:
            return RELATION, mark, value
    if _DATE.fullmatch(text):
        return DATE, NO_MARK, math.nan
    if clock := OF_12_HOURS.fullmatch(text):  # a time of day, and never a duration
        return DATE, NO_MARK, (int(clock[1]) % 12 + 12 * (clock[3] in "pP")) * 3600 + int(clock[2] or 0) * 60
    if (text[0].isdigit() or text[0] == "P") and (seconds := seconds_of(text)) is not None:
        return DURATION, NO_MARK, seconds
    if quantity := _QUANTITY.fullmatch(text):
        currency, digits, unit = quantity.groups()
        number = _number(digits.rstrip())
        if number and unit == "%":
            return PERCENT, number[0], number[1] / 100
        if number and (currency or unit in "$€£¥" or unit_of(unit).is_known):
            return QUANTITY, *number
        if not unit:
            return _NO_NUMBER
    return _NO_NUMBER if _IN_PLACE_OF_A_NUMBER.fullmatch(text) else _JUST_WORDS


def _number(text: str) -> tuple[int, float] | None:
    if doubtful := _EITHER_WAY.fullmatch(text):
        return MAYBE_POINT if doubtful[1] == "." else MAYBE_COMMA, float(text.replace(doubtful[1], ""))
    for mark, pattern in _WITH_DECIMAL_MARK.items():
        if found := pattern.fullmatch(text):
            sign, whole, separator, fraction, exponent = found.groups("")
            value = float(f"{sign}{whole.replace(separator, '')}.{fraction[1:]}{exponent}")
            return mark if fraction or separator in (".", ",") else NO_MARK, value
    return None


def sign_of(text: str) -> str:
    """Of a relation: ">=", "<=" or "=", or nothing if it is strict."""
    found = _RELATION.fullmatch(text)
    written = found[1].casefold() if found else "<"
    if written in ("<", ">"):
        return ""
    if written in ("=", "==", "exactly"):
        return "="
    return ">=" if written == "at least" or not set(written).isdisjoint(">≥⩾≧") else "<="


def unit_in(text: str) -> str:
    """The "min" of "40 min" or "≥ 40 min", and the "$" of "$90"."""
    found = _QUANTITY.search(text.translate(_SIGNS))
    return found[1] + found[3] if found else ""
