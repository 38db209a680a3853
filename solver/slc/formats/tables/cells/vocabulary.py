"""The words that people head rows and columns with, and the roles that each may mean."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection
from itertools import pairwise
from typing import get_args

from slc.formats.tables.cells.roles import MOMENTS, PROPERTIES, WHICH_MACHINES
from slc.model.keys import KEYS_OF, Owner, Unit

# How surely a heading means a role: it is the keyword, a plain synonym, or a word that may also be a name.
NONE, DOUBTFUL, CLEAR, EXACT = range(4)


def _spelled(owner: Owner, *units: Unit | None) -> list[tuple[str, str, str, str]]:
    """The rows below of an owner's keys in these units. A list of machines comes last, as its words are common ones."""
    keys = [key for unit in units for key in KEYS_OF[owner].values() if key.unit == unit]
    keys.sort(key=lambda key: key.name == WHICH_MACHINES)
    own = ("min", "max", "time", "notes", *MOMENTS)
    return [(key.name, key.keyword, key.headings, "") for key in keys if owner != "job" or key.name not in own]


PRODUCTS = ("product", "item", "sku", "part", "article", "artikel", "produkt", "produit", "producto", "produto")
# Role, keywords, plain synonyms, doubtful words. A heading that has words of several roles prefers the earlier.
_SPELLINGS = (
    ("id", "", "id, no, nr, #, number, ref, code, sku, index, row, unnamed, serial, po, ticket, invoice", ""),
    ("about", "", "version, revision, author, printed, created, entered, updated, order date, date ordered", ""),
    *((role, role, KEYS_OF["job"][role].headings, "") for role in reversed(MOMENTS)),
    ("release", "", "no earlier than", ""),
    ("other", "", "latest start, earliest finish, earliest end, order date, date ordered, created", ""),
    ("other", "", "date, start, end, finish, lead time, priority, temp, temperature, setup cost, status", ""),
    ("other", "customer, client, supplier, owner, week, month, year, day", "customer name, client name", ""),
    ("other", "", "group, type, category, class", ""),
    ("note", "", "note, comment, remark, description", ""),
    *_spelled("job", "amount", "time", "cost per amount", "amount per time"),
    ("before", "before", "successor, succ, followed by, precede, next, nachfolger, successeur, sucessor, sucesor", ""),
    ("step", "", "", "batch, lot"),
    ("lag", "", "lag, delay, gap, wait, waiting, offset", ""),
    ("setup", "", "", "omsteltijd, preparation, prep, preparacao, preparacion, reglage, attrezzaggio, cleaning"),
    ("setup", "", "", "cleandown, rusten, change, setting"),
    ("min", "min, minimum", "at least, lower, no less than, not less than, mindestens, minimo, lb", "least, low"),
    ("max", "max, maximum", "at most, upper, up to, no more than, not more than, hochstens, maximo, ub", "most, high"),
    ("min", "", "minimal, mindestmenge, mindestbedarf, untergrenze, must have, must make", ""),
    ("max", "", "maximal, hochstmenge, obergrenze, not to exceed", ""),
    ("max", "", "available, avail, availability, on hand, in stock, allowed, verfugbar, disponible", ""),
    ("time", "time, fixed time", "duration, hour, runtime, elapsed, dauer, zeit, duree, temps, duracion, tiempo", ""),
    ("time", "", "tempo, duracao, durata, tijd, how long", "length, effort, estimate, latency"),
    ("no work", "", "delivery, shipping, transit, lead, turnaround, shelf life, payment, lieferzeit, delai, plazo", ""),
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
    ("equal", "", "quantity, qty, exactly, menge, anzahl, stuckzahl, quantite, quantidade, qtd, cantidad", "amount"),
    ("equal", "", "quantita", ""),
    *_spelled("job", None),
    ("unit", "unit, units", "uom, unit of measure, einheit", ""),
    ("job", "job", "task, product, activity, test, alloy, ingredient, food, ore, recipe, blend, variable", "order"),
    ("job", "", ", ".join(PRODUCTS), ""),
    ("job", "", "process, operation, step, project, crop, feed, aufgabe, auftrag, tache, tarea", ""),
    ("constraint", "constraint", "nutrient, resource, element, requirement, restriction", "metal"),
    ("name", "", "name, title, label", ""),
    ("speed", "", "", "rate"),
    ("breaks", "", "break, downtime, down, maintenance, outage, holiday, closure, closed, shutdown, unavailable", ""),
    ("breaks", "", "stoppage, wartung, stillstand, ausfall, feiertage, parada, arret, manutencao, mantenimiento", ""),
    *_spelled("machine", None, *get_args(Unit)),
)
# Words that leave a heading as plain as it was.
_FILLERS = """
a an of per in for to on by and each all grand sub est estimated expected planned plan standard std avg daily
weekly monthly day week month shift run machine job task production work working melt line hand left right side level
size content intake qty constraint resource labour labor cycle sale market customer current opening net taken spent
at if late lateness
"""
# Those that a phrase may have or lack, as in "Must be finished".
_LINKS = ("be", "the", "de", "del", "da", "do", "di", "du")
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
# German joins its words: "Bearbeitungszeit", "Bestellmenge".
_ENDINGS = ("rustzeit", "zeit", "dauer", "menge", "termin", "tijd")
_WORD = re.compile(r"[^\W_]+|#")
_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID)")
_LONGEST_PHRASE = 3  # in words


def _stem(word: str) -> str:
    is_plural = len(word) > 3 and word[-1] == "s" and word[-2] != "s" and word not in ("temps", "cans")
    return word[:-1] if is_plural else word


_PLAIN_WORDS = frozenset(_FILLERS.split())
KEYWORDS = {word: role for role, words, _, _ in _SPELLINGS for word in words.split(", ") if word}
# "Customer" and "on" mean something only alone, and not in "Customer demand" or "On hand".
_ONLY_ALONE = {word for word, role in KEYWORDS.items() if role == "other"} | (_PLAIN_WORDS & PROPERTIES.keys())
_PHRASES: dict[tuple[str, ...], list[tuple[int, str, int]]] = defaultdict(list)
for _order, (_role, *_lists) in enumerate(_SPELLINGS):
    for _sureness, _phrases in zip((CLEAR, CLEAR, DOUBTFUL), _lists, strict=True):
        for _phrase in set(_phrases.split(", ")) - _ONLY_ALONE - {""}:
            _stems = tuple(_stem(word) for word in _phrase.split() if word not in _LINKS)
            _PHRASES[_stems].append((_order, _role, _sureness))


def words_of(text: str) -> list[str]:
    if not text.isascii():
        text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text))
    return _WORD.findall(_CAMEL.sub(" ", text).casefold())


def _known_part(word: str) -> str:
    stem = _stem(word)
    return stem if (stem,) in _PHRASES else next((ending for ending in _ENDINGS if stem.endswith(ending)), stem)


def roles_of(words: list[str]) -> dict[str, int]:
    words = [re.sub("(?<=te)d$|ed$", "", word) if before == "be" else word for before, word in pairwise(["", *words])]
    stems = tuple(_known_part(word) for word in words if word not in _LINKS)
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
    if "be" in words and "ready" in stems:  # "To be ready" is asked of the work
        roles = {"due": CLEAR} | roles
    if ("due" in roles or ("by" in stems and "ready" not in roles)) and not {"must", "hard"}.isdisjoint(stems):
        return {"deadline": CLEAR} | roles
    return roles


def is_machine_word(word: str) -> bool:
    return word in MACHINE_WORDS or _stem(word) in MACHINE_WORDS


def named_like_machines(names: Collection[str]) -> bool:
    """As "Saw 1", "Big press" and "M2" are."""

    def is_one(name: str) -> bool:
        words = words_of(re.sub(r"\d+", " ", name))
        return any(map(is_machine_word, words)) or (words in (["m"], ["l"], ["mc"]) and name[-1].isdigit())

    return bool(names) and all(map(is_one, names))


def chosen_word(text: str, words: Collection[str]) -> str:
    """The one of these words that a text such as "Minimise costs" names, or else the text."""
    written = ["tardiness" if word in ("late", "lateness") else word for word in words_of(text)]
    named = [word for word in words if word in written or f"{word}s" in written]
    return named[0] if len(named) == 1 and "max" not in text.casefold() else text
