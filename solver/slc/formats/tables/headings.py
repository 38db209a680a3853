"""The words that people head rows and columns with, and the roles that a heading may mean."""

import json
import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection
from contextlib import suppress
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple, get_args

from slc.formats.tables.cells import NARROW
from slc.formats.tables.roles import AMOUNTS, BY_MACHINE, MOMENTS, OTHER_TIMES, PROPERTIES, SIDES, WHICH_MACHINES
from slc.formats.tables.units import WHOLE_JOBS, is_time, unit_of
from slc.model.keys import KEYS_OF, Owner, Unit

# How surely a heading means a role: it is the keyword, a plain synonym, or a word that may also be a name.
NONE, DOUBTFUL, CLEAR, EXACT = range(4)


def _spelled(owner: Owner, *units: Unit | None) -> list[tuple[str, str, str, str]]:
    """The rows below of an owner's keys in these units. A list of machines comes last, as its words are common ones."""
    keys = [key for unit in units for key in KEYS_OF[owner].values() if key.unit == unit]
    keys.sort(key=lambda key: key.name == WHICH_MACHINES)
    own = ("min", "max", "time", "notes", *MOMENTS)
    return [(key.name, key.keyword, key.headings, "") for key in keys if owner != "job" or key.name not in own]


# Role, keywords, plain synonyms, doubtful words. A heading that has words of several roles prefers the earlier.
_SPELLINGS = (
    ("id", "", "id, no, nr, #, number, ref, code, sku, index, row, unnamed, serial, po, ticket, invoice", ""),
    ("about", "", "version, revision, author, printed, created, entered, updated, order date, date ordered", ""),
    *((role, role, KEYS_OF["job"][role].headings, "") for role in reversed(MOMENTS)),
    ("other", "", "latest start, earliest finish, earliest end, order date, date ordered, created", ""),
    ("other", "", "date, start, end, finish, lead time, priority, temp, temperature, setup cost, status", ""),
    ("other", "customer, client, supplier, owner, week, month, year, day", "customer name, client name", ""),
    ("other", "", "group, type, category, class", ""),
    ("note", "", "note, comment, remark, description", ""),
    *_spelled("job", "amount", "time", "cost per amount", "amount per time"),
    ("before", "before", "successor, succ, followed by, precede, next, nachfolger, successeur, sucessor, sucesor", ""),
    ("step", "", "", "batch, lot"),
    ("lag", "", "lag, delay, gap, wait, waiting, offset", ""),
    (
        "setup",
        "",
        "",
        "omsteltijd, preparation, prep, preparacao, preparacion, reglage, attrezzaggio, cleaning, cleandown",
    ),
    ("min", "min, minimum", "at least, lower, no less than, not less than, mindestens, minimo, lb", "least, low"),
    ("max", "max, maximum", "at most, upper, up to, no more than, not more than, hochstens, maximo, ub", "most, high"),
    ("min", "", "minimal, mindestmenge, mindestbedarf, untergrenze, must have, must make", ""),
    ("max", "", "maximal, hochstmenge, obergrenze, not to exceed", ""),
    ("max", "", "available, avail, availability, on hand, in stock, allowed, verfugbar, disponible", ""),
    ("time", "time, fixed time", "duration, hour, runtime, elapsed, dauer, zeit, duree, temps, duracion, tiempo", ""),
    ("time", "", "tempo, duracao, durata, tijd", "length, effort, estimate, latency"),
    ("no work", "", "delivery, shipping, transit, lead, shelf life, payment, lieferzeit, delai, plazo", ""),
    ("min", "", "required, requirement, req, reqd, req d, needed, bedarf, besoin, requis, rda", ""),
    ("min", "", "", "demand, need, ordered, order, floor, demanda, demande, quota, commitment"),
    ("max", "", "", "stock, supply, inventory, capacity, budget, limit, cap, ceiling, allowance, bestand, vorrat"),
    ("value", "value, rhs", "r h s, right hand side, right side", "target, goal, bound"),
    ("relation", "relation", "sign, sense, operator", ""),
    ("total", "", "total, sum, subtotal, gesamt, summe, totaal, totale, suma, somme, razem, итого, 合計, 合计", ""),
    ("total", "", "", "all, overall, altogether, combined, everything, average, mean, median, count"),
    ("result", "", "lhs, l h s, left hand side, left side, used, usage, achieved, supplied, provided, sumproduct", ""),
    ("result", "", "actual, consumed, obtained, produced, delivered, shadow price, unused, left over, calculated", ""),
    ("result", "", "", "slack, surplus, result, remaining, output, check, difference, excess, dual"),
    (
        "equal",
        "",
        "quantity, qty, exactly, menge, anzahl, stuckzahl, quantite, quantidade, qtd, cantidad, quantita",
        "amount",
    ),
    *_spelled("job", None),
    ("unit", "unit, units", "uom, unit of measure, einheit", ""),
    ("job", "job", "task, product, activity, test, alloy, ingredient, food, ore, recipe, blend, variable", "order"),
    ("job", "", "process, operation, step, project, crop, feed, sku, item, part, aufgabe, auftrag, tache, tarea", ""),
    ("constraint", "constraint", "nutrient, resource, element, requirement, restriction", "metal"),
    ("name", "", "name, title, label", ""),
    ("speed", "", "", "rate"),
    ("breaks", "", "break, downtime, down, maintenance, outage, holiday, closure, closed, shutdown, unavailable", ""),
    ("breaks", "", "stoppage, wartung, stillstand, ausfall, feiertage, parada, arret, manutencao, mantenimiento", ""),
    *_spelled("machine", None, *get_args(Unit)),
)
# Words that leave a heading as plain as it was.
_FILLERS = """
a an the of per in for to on by and each all grand sub est estimated expected planned plan standard std avg daily
weekly monthly day week month shift run machine job task production work working melt line hand left right side level
size content intake qty constraint resource labour labor cycle sale market customer current opening net taken spent
de da do di du at
"""
MACHINE_WORDS = frozenset(
    """
    machine furnace oven kiln line press printer worker server runner processor cpu core gpu node agent shard thread
    crew team operator station workstation bay mixer reactor lathe mill loom truck van vehicle robot person people staff
    employee technician cook mechanic room dock crane tank extruder executor slot instance maschine ofen maquina four
    presse maschinen horno linie linha linea ligne macchina anlage equipment workcenter booth saw cell
    """.split()  # noqa: SIM905
)
# What constraints are often named after, and jobs seldom.
OFTEN_CONSTRAINED = frozenset(
    """
    iron copper zinc tin nickel lead carbon silicon manganese magnesium chromium chrome aluminium aluminum sulphur
    fe cu zn sn ni pb si mn mg cr al protein fat fibre fiber calories energy kcal carbs carbohydrate calcium sodium
    sulfur vitamin nitrogen phosphorus potassium labour labor wood water land budget
    """.split()  # noqa: SIM905
)
# What says that a time is that of one unit.
_EACH = frozenset(
    """
    each unit piece pc ea cycle ciclo takt stuck stuckzeit taktzeit zykluszeit unitario unitaire stuk peca pieza pezzo
    """.split()  # noqa: SIM905
)
PRODUCTS = frozenset(
    ("product", "item", "sku", "part", "article", "artikel", "produkt", "produit", "producto", "produto")
)
_PER = frozenset(("per", "pro", "je", "por", "par"))
BATCHES = frozenset(("batch", "lot", "charge", "lote"))
# German joins its words: "Bearbeitungszeit", "Bestellmenge".
_ENDINGS = ("rustzeit", "zeit", "dauer", "menge", "termin", "tijd")
_SIGNS = {">=": "min", "≥": "min", "<=": "max", "≤": "max"}
_BRACKETS = re.compile(r"[(\[]([^()\[\]]{1,30})[)\]]")
_UNIT_AT_THE_END = re.compile(r"(?:[^\s/,_]{1,20} ?/ ?|\b(?:\w{1,20} )?(?:per|an) )(?:\d+ ?)?\w{1,20}$|%", re.I)
_WORD = re.compile(r"[^\W_]+|#")
_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])")
# The words that may stand beside a machine's name, and the role of each.
_BESIDE_A_MACHINE = {
    words.casefold(): key.name
    for key in map(PROPERTIES.__getitem__, BY_MACHINE)
    for words in (key.name, key.keyword, key.caption or key.title)
}
_BY_MACHINE = "|".join(map(re.escape, sorted(_BESIDE_A_MACHINE, key=len, reverse=True)))
_ON_MACHINE = re.compile(rf"((?a:{_BY_MACHINE}))(?: on)?[ _:@]+(.+)|(.+?)[ _:]+((?a:{_BY_MACHINE}))", re.I | re.S)
_LONGEST_TEXT = 300
_LONGEST_HEADING, _LONGEST_PHRASE = 8, 3  # in words
# In a long table, only the names that match this in lower case are looked at closely.
MAY_BE_SPECIAL = re.compile(rf"^(?:m(?:in|ax)(?:imum)?\b|(?:{_BY_MACHINE})[ _:@])|total\b|^summe\b").search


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


NO_HEADING = Heading({})


def _stem(word: str) -> str:
    return (
        word[:-1] if len(word) > 3 and word[-1] == "s" and word[-2] != "s" and word not in ("temps", "cans") else word
    )


_PLAIN_WORDS = frozenset(_FILLERS.split())
_KEYWORDS = {word: role for role, words, _, _ in _SPELLINGS for word in words.split(", ") if word}
# "Customer" and "on" mean something only alone, and not in "Customer demand" or "On hand".
_ONLY_ALONE = {word for word, role in _KEYWORDS.items() if role == "other"} | (_PLAIN_WORDS & PROPERTIES.keys())
_PHRASES: dict[tuple[str, ...], list[tuple[int, str, int]]] = defaultdict(list)
for _order, (_role, *_lists) in enumerate(_SPELLINGS):
    for _sureness, _phrases in zip((CLEAR, CLEAR, DOUBTFUL), _lists, strict=True):
        for _phrase in set(_phrases.split(", ")) - _ONLY_ALONE - {""}:
            _PHRASES[tuple(map(_stem, _phrase.split()))].append((_order, _role, _sureness))


def literal(text: str) -> str | None:
    """The name in a cell that is written as a JSON string, quotation marks included."""
    if text[:1] == '"' == text[-1:]:
        with suppress(ValueError):
            return str(json.loads(text))
    return None


def as_literal(name: str) -> str:
    """A name as a cell that is read back unchanged, and that no spreadsheet takes for a formula."""
    as_typed = name.isprintable() and unicodedata.is_normalized("NFC", name)
    written = json.dumps(name, ensure_ascii=not as_typed)
    return re.sub(r"[=+\-@;＝＋－＠]", lambda found: f"\\u{ord(found[0]):04x}", written)


def name_in(text: str) -> str:
    return literal(text) or text


def words_of(text: str) -> list[str]:
    if not text.isascii():
        text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text))
    return _WORD.findall(_CAMEL.sub(" ", text).casefold())


@lru_cache(maxsize=4096)
def heading_of(text: str) -> Heading:
    if literal(text) is not None:
        return Heading({}, literal=True)
    if text in _SIGNS:
        return Heading({_SIGNS[text]: CLEAR}, None, ("at", "least" if _SIGNS[text] == "min" else "most"))
    if len(text) > _LONGEST_TEXT:
        return NO_HEADING
    rest, unit = split_unit(text)
    words = words_of(rest)
    if not words and unit and not unit_of(unit).is_known:
        words, unit = words_of(unit), None
    if len(words) > _LONGEST_HEADING:
        return Heading({}, unit)
    keyword = _KEYWORDS.get(" ".join(words))
    if keyword and (unit or keyword not in ("min", "max") or rest.rstrip(".: ").isalpha()):
        return Heading({keyword: EXACT} | _roles_of(words) | {keyword: EXACT}, unit, tuple(words))
    words, worded = _without_unit(words)
    roles = _roles_of(words)
    return Heading(roles, unit or (worded if roles or not words else None), tuple(words))


def split_unit(text: str) -> tuple[str, str | None]:
    """A heading without its unit, and the unit: "(t/h)", "[kg]", "kg per hour" or "%"."""
    text = text if text.isascii() else text.translate(NARROW)
    text = text.replace("_", " ") if "_per_" in text.lower() else text
    if brackets := _BRACKETS.findall(text):
        unit = next((unit for unit in brackets if unit_of(unit).is_known), brackets[-1])
        return _BRACKETS.sub("", text).strip(), unit.strip()
    found = _UNIT_AT_THE_END.search(text[-60:])
    if not found or not unit_of(found[0]).is_known:
        return text, None
    rest, unit = text.replace(found[0], " ").strip(), found[0]
    top, per = unit_of(unit)
    if top and not top.is_known and "/" in unit and is_time(per) and per and "time" in _roles_of(words_of(top.label)):
        return f"{rest} {top.label}".strip(), per.label  # as in "Time/s"
    if top and not top.is_known and _roles_of(words_of(top.label)):  # as in "Cost per tonne"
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
        suits = last and bool(_roles_of(others).keys() & suited)
        if not is_time(measure):
            if others and (suits or len(word) > 2 or (last and len(word) > 1)):
                return others, word
        elif suits or word == "ms" or (len(word) > 2 and word.endswith(("s", "en"))):
            return others if suits else [*others, "hour"], word
    return words, None


def _known_part(word: str) -> str:
    stem = _stem(word)
    return stem if (stem,) in _PHRASES else next((ending for ending in _ENDINGS if stem.endswith(ending)), stem)


def _roles_of(words: list[str]) -> dict[str, int]:
    stems = tuple(map(_known_part, words))
    found, strange = [], {at for at, word in enumerate(stems) if word not in _PLAIN_WORDS and word[-3:] != "ing"}
    taken: set[int] = set()  # the longest phrase wins, so "lead time" is not a time
    for length in range(_LONGEST_PHRASE, 0, -1):
        for start in range(len(stems) - length + 1):
            span = range(start, start + length)
            if taken.isdisjoint(span) and (meanings := _PHRASES.get(stems[start : start + length])):
                found += meanings
                taken.update(span)
    strange -= taken
    roles: dict[str, int] = {}
    for _, role, sureness in sorted(found):
        roles[role] = max(roles.get(role, NONE), DOUBTFUL if strange else sureness)
    return roles


def is_plain(heading: Heading) -> bool:
    """Whether it has only words that are known here, as "Total hours" has and "Total recall" has not."""
    return _roles_of(["minimal", *heading.words])["min"] == CLEAR


def is_for_each(heading: Heading) -> bool:
    """As "Unit time" and "Minutes per bracket" are, and "Time per order" is not."""
    words = heading.words
    things = {thing for word, thing in pairwise(words) if word in _PER} - {*WHOLE_JOBS, *BATCHES, "auftrag", "pedido"}
    return bool(things) or not _EACH.isdisjoint(words)


def is_negated(heading: Heading) -> bool:
    """As "Not on" and "Excluded machines" are."""
    return not {"not", "cannot", "never", "excluded", "except", "forbidden", "nicht"}.isdisjoint(heading.words)


def is_a_conflict(heading: Heading) -> bool:
    """As "Not together with" and "Same as" are, over names of jobs. "Not before" is an order."""
    return not {"with", "same", "conflict", "conflicts", "parent"}.isdisjoint(heading.words)


def is_an_amount(heading: Heading) -> bool:
    """Whether it is only a unit of amounts, as "Pieces" and "Tonnes" are."""
    measure = unit_of(" ".join(heading.words)).top
    return bool(
        measure and measure.dimension in ("count", "mass", "volume") and len(measure.label + heading.words[0]) > 3
    )


def chosen_word(text: str, words: Collection[str]) -> str:
    """The one of these words that a text such as "Minimise costs" names, or else the text."""
    written = ["tardiness" if word in ("late", "lateness") else word for word in words_of(text)]
    named = [word for word in words if word in written or f"{word}s" in written]
    return named[0] if len(named) == 1 and "max" not in text.casefold() else text


def is_a_total(text: str) -> bool:
    heading = heading_of(text)
    return bool(heading.means("total")) and is_plain(heading)


def is_machine_word(word: str) -> bool:
    return word in MACHINE_WORDS or _stem(word) in MACHINE_WORDS


def on_machine(text: str, known: Collection[str]) -> tuple[str, str, str | None] | None:
    """The role, the machine and the unit of a heading such as "rate F1 (t/h)" or "F1 setup"."""
    if (whole := _ON_MACHINE.fullmatch(text)) and whole[2] in known:
        return _BESIDE_A_MACHINE[whole[1].casefold()], whole[2], None
    rest, unit = (text, None) if text.endswith('"') else split_unit(text)
    if unit in known and unit and rest.casefold() in BY_MACHINE:
        return rest.casefold(), unit, None
    found = _ON_MACHINE.fullmatch(rest)
    if not found:
        return None
    return _BESIDE_A_MACHINE[(found[1] or found[4]).casefold()], name_in(found[2] or found[3]), unit
