"""What the name of a row or a column says: the roles that it may mean, and its unit."""

import re
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from slc.formats.tables.cells.content import NARROW
from slc.formats.tables.cells.names import literal
from slc.formats.tables.cells.roles import AMOUNTS, OTHER_TIMES, PACES, PROPERTIES, RATES, SIDES
from slc.formats.tables.cells.units import WHOLE_JOBS, is_time, unit_of
from slc.formats.tables.cells.vocabulary import CLEAR, EXACT, KEYWORDS, NONE, is_machine_word, roles_of, words_of
from slc.model.keys import KEYS_OF

# What says that a time is that of one unit.
_EACH = words_of("each unit piece pc ea cycle ciclo takt stuck stuckzeit taktzeit zykluszeit")
_EACH += words_of("one apiece unitario unitaire stuk peca pieza pezzo")
_PER = frozenset(("per", "each", "pro", "je", "por", "par"))
_EARLIER = ("first", "earlier", "from", "von", "de", "prior", "zuerst", "erst", "primeiro", "primero", "abord")
_LATER = ("then", "later", "second", "to", "dann", "danach", "puis", "ensuite", "luego")
_IN_A_PHRASE = words_of("in on")
_KEYS = {*PROPERTIES, *KEYS_OF["machine"]}
_COUNTS = re.compile(r"(?:number|count)$|(?:how many|(?:number|no) (?:off?|to|\w+ed))\b")  # unlike "Order number"
_BATCHES = frozenset(("batch", "lot", "charge", "lote"))
_SIGNS = {">=": "min", "≥": "min", "<=": "max", "≤": "max"}
_BRACKETS = re.compile(r"[(\[]([^()\[\]]{1,30})[)\]]")
_FOR_EVERY = re.compile(r"\b(?:an|pro|par|por|al|(?:each|for every)(?= hour| minute| \d))(?= )", re.I)
_UNIT_INSIDE = re.compile(
    r"(?:[^\s/,_]{1,20} ?/ ?|\b(?:(?-i:[a-z]|\w{2,20}) )?per )(?:\d[\d,]{0,11} ?)?\w{1,20}\b|%|(?<=, )\w+$", re.I
)
_PER_MANY = re.compile(r"(?:\bper |\bfor (?:each|every) |/ ?)(\d[\d,]{0,11} ?\w{0,20})$", re.I)
_LONGEST_TEXT, _LONGEST_HEADING = 300, 8  # in characters, and in words


class Heading(NamedTuple):
    """What the name of a row or a column may mean."""

    roles: dict[str, int]  # how surely it means each, the preferred first
    unit: str | None = None
    words: tuple[str, ...] = ()
    literal: bool = False  # it is in quotation marks, and so only a name

    def means(self, role: str) -> int:
        return self.roles.get(role, NONE)

    def first_of(self, *roles: str) -> str | None:
        return next((role for role in self.roles if role in roles), None)

    def has(self, *words: str) -> bool:
        return any(word in self.words for word in words)

    @property
    def is_plain(self) -> bool:
        """Whether it has only known words, as "Total hours" has and "Total recall" has not."""
        return roles_of(["minimal", *self.words])["min"] == CLEAR

    @property
    def is_a_total(self) -> bool:
        return bool(self.means("total")) and self.is_plain

    @property
    def role(self) -> str | None:
        """What it most likely says of a job."""
        role = self.first_of("id", "other", "note", *SIDES, *PROPERTIES) or ("time" if self.is_a_time else None)
        return "unit_time" if role == "time" and self.is_by_the_unit else role

    @property
    def is_a_time(self) -> bool:
        return unit_of(self.unit).is_time

    @property
    def is_a_property(self) -> bool:
        """Whether it says what cells hold, and so is hardly the name of a job or a machine."""
        return unit_of(self.unit).is_known or self.is_an_amount or bool(self.first_of("equal", *_KEYS))

    @property
    def per(self) -> str | None:
        """The "log" of "Time per log"."""
        return next((thing for word, thing in pairwise(self.words) if word in _PER), None)

    @property
    def is_for_each(self) -> bool:
        """As "Unit time" and "Minutes per bracket" are, and "Time per order" is not."""
        is_whole = self.per in (*WHOLE_JOBS, *_BATCHES, "auftrag", "pedido")
        return not is_whole and bool(self.per or self.has(*_EACH)) and not self.is_an_amount

    @property
    def is_by_the_unit(self) -> bool:
        """As a rate is, and a time for one unit. Either needs amounts."""
        return bool(self.first_of(*RATES) or self.is_for_each or unit_of(self.unit).per)

    @property
    def is_a_pace(self) -> bool:
        """Whether it says how long the work takes."""
        return self.role in PACES or unit_of(self.unit).is_rate

    @property
    def is_a_noun(self) -> bool:
        """Unlike "Machine type" and "Colour on line", it is only what its cells name."""
        return not (self.names_a_type or self.has(*_IN_A_PHRASE))

    @property
    def is_per_batch(self) -> bool:
        return not _BATCHES.isdisjoint([*self.words[1:], *words_of(self.unit or "")])

    @property
    def is_negated(self) -> bool:
        return self.has("not", "cannot", "never", "excluded", "except", "forbidden", "nicht")

    @property
    def is_a_conflict(self) -> bool:
        """As "Not together with" and "Same as" are, over names of jobs. "Not before" is an order."""
        return self.has("with", "same", "conflict", "conflicts", "parent")

    @property
    def is_an_amount(self) -> bool:
        """Whether it is only a unit of amounts, as "Pieces" and "Tonnes" are, or counts things."""
        if self.words[:-1] == ("#",) or _COUNTS.match(" ".join(self.words)):
            return not (self.means("time") or is_machine_word(self.words[-1]))
        top = unit_of(text := " ".join(self.words)).top
        return bool(top and top.dimension in ("count", "mass", "volume") and len(top.label + text) > 3 and text != "m3")

    @property
    def names_a_type(self) -> bool:
        """As "Machine type" does, which several machines may have."""
        return self.has("type", "group", "kind", "class", "typ", "gruppe", "tipo")

    @property
    def names_machines(self) -> bool:
        """As "Line", "Machine no" and "Capable presses" do."""
        words = [word for word in self.words if not heading_of(word).first_of("id", "name")]
        return 0 < len(words) < 4 and any(map(is_machine_word, (words[0], words[-1], "".join(words))))


NO_HEADING = Heading({})


@lru_cache(maxsize=4096)
def heading_of(text: str) -> Heading:
    if literal(text) is not None:
        return Heading({}, literal=True)
    if text in _SIGNS:
        return Heading({_SIGNS[text]: CLEAR}, None, ("at", "least" if _SIGNS[text] == "min" else "most"))
    if len(text) > _LONGEST_TEXT:
        return NO_HEADING
    rest, unit = split_unit(text)
    if unit and not unit_of(unit).per and (multiple := _PER_MANY.search(rest)):
        rest, unit = rest.replace(multiple[0], ""), f"{unit}/{multiple[1]}"
    if unit in ("each", "ea") and "time" in roles_of(words_of(rest)):
        unit = "per piece"
    words = words_of(rest)
    if not words and unit and not unit_of(unit).is_known:
        words, unit = words_of(unit), None
    if len(words) > _LONGEST_HEADING:
        return Heading({}, unit)
    keyword = KEYWORDS.get(" ".join(words))
    if keyword and (unit or keyword not in ("min", "max") or rest.rstrip(".: ").isalpha()):
        return Heading({keyword: EXACT} | roles_of(words) | {keyword: EXACT}, unit, tuple(words))
    words, worded = _without_unit(words)
    roles = roles_of(words)
    return Heading(roles, unit or (worded if roles or not words else None), tuple(words))


def heading_under(caption: str, text: str) -> Heading:
    """The "Date" under "Due" is a due date, and the "Setup" under "Times (min)" is in minutes."""
    own = heading_of(text)
    if caption and own.roles.keys() <= {"time", "other", "unit"} and (own.roles or own.is_by_the_unit):
        return heading_of(f"{caption} {text}")
    over = heading_of(caption)
    return own._replace(unit=over.unit) if over.unit and not (own.unit or over.means("job") >= CLEAR) else own


def split_unit(text: str) -> tuple[str, str | None]:
    """A heading without its unit, and the unit: "(t/h)", "[kg]", "kg per hour" or "%"."""
    text = text if text.isascii() else text.translate(NARROW)
    text = text.replace("_", " ") if "_per_" in text.lower() else text
    if brackets := _BRACKETS.findall(text):
        # A bracket may hold a remark, after the unit or in its place.
        starts = [start for whole in brackets for start in (re.split("[,;] | from | after ", whole)[0], whole)]
        rest, unit = split_unit(_BRACKETS.sub("", text).strip())
        if known := next((start for start in starts if unit_of(start).is_known), None):
            return _BRACKETS.sub("", text).strip(), known.strip()
        return rest, unit or brackets[-1].strip()
    if text.count("/") > 1 and " " not in text:  # a code such as "WH/MO/0031"
        return text, None
    spelled = re.sub(r"(?<=\w) hourly$", " per hour", _FOR_EVERY.sub("per", text[:_LONGEST_TEXT]))
    if not (units := [unit for unit in _UNIT_INSIDE.findall(spelled) if unit_of(unit).is_known]):
        return text, None
    rest, unit = spelled.replace(units[-1], " ").strip(), units[-1]
    top, per = unit_of(unit)
    if top and not top.is_known and "/" in unit and is_time(per) and per and "time" in roles_of(words_of(top.label)):
        return f"{rest} {top.label}".strip(), per.label  # as in "Time/s"
    if top and not top.is_known and roles_of(words_of(top.label)):  # as in "Cost per tonne"
        return f"{rest} {top.label}".strip(), unit.removeprefix(top.label).strip()
    return rest, unit


def _without_unit(words: list[str]) -> tuple[list[str], str | None]:
    """Take the unit from "Hours", "duration_ms" or "Stock kg". A unit of time also says that the line holds times."""
    for at in reversed(range(len(words))):
        word, measure = words[at], unit_of(words[at]).top
        if not measure or measure.dimension not in ("time", "mass", "volume"):
            continue
        last, others = at == len(words) - 1, words[:at] + words[at + 1 :]
        # A short word may be part of a name, as the "D" of "ore D" is. So it must end a heading that it suits.
        suited = ("time", *OTHER_TIMES) if is_time(measure) else (*SIDES, *AMOUNTS)
        suits = last and bool(roles_of(others).keys() & suited)
        if not is_time(measure):
            if others and (suits or len(word) > 2 or (last and len(word) > 1)):
                return others, word
        elif suits or word == "ms" or (len(word) > 2 and word.endswith(("s", "en"))):
            return others if suits else [*others, "hour"], word
    return words, None


def is_earlier(one: Heading, other: Heading) -> bool | None:
    """Beside "Job", the column "After" names the earlier job. Beside "Before", it names the later one."""
    if {one.means(role) + other.means(role) for role in ("after", "before")} == {EXACT}:
        return one.means("before") == EXACT
    return None if _earliness(one) == _earliness(other) else _earliness(one) > _earliness(other)


def _earliness(heading: Heading) -> int:
    by_role = bool(heading.means("after") or heading.has("needs", "requires")) - bool(heading.means("before"))
    return 2 * (heading.has(*_EARLIER) - heading.has(*_LATER)) + by_role
