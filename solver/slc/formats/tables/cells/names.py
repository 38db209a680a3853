"""Names by which one cell refers to another: of jobs, products, families and machines."""

import json
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from itertools import chain

from slc.formats.tables.cells.content import BLANKS

FLAGS = dict.fromkeys(("yes", "y", "true", "1", "x", "ok", "✓", "✔", "●", "•", "ja", "j", "oui", "si", "sí"), True)
FLAGS |= dict.fromkeys(("sì", "sim", "wahr", "vrai"), True)
FLAGS |= dict.fromkeys(
    ("no", "n", "false", "0", "✗", "cannot", "nein", "non", "não", "nao", "nee", "falsch", "faux"), False
)
ANY = frozenset(("all", "any", "*", "either", "both", "other", "others", "alle", "todas", "todos", "toutes"))
NO_NAME = BLANKS | {"none", "nothing"}

_ITEM = re.compile(r'(?:"(?:[^"\\]|\\.)*+"|[^,;|\n])++')
_JOINED = re.compile(r"\s*(?:[/+&]|\s(?:and|or|und|oder|ou|et)\s|(?<=\d) [a-z]{1,5} (?=[^\W\d]))\s*")
_NUMBERED = re.compile(r"[^\d\s]+ ?\d+")
_CODE = re.compile(r"[^\W\d_]{1,12}[-_ #]?\d+|[^\W\d_]+[-_ ][A-Z]|[A-Z]")
_MOST_WORDS = 200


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


def folded(text: str) -> str:
    """The same for names that differ only in their case, their spaces and a full stop."""
    return _folded(name_in(text))


def _folded(name: str) -> str:
    return (name if name.isascii() else unicodedata.normalize("NFKC", name)).casefold().replace(" ", "").rstrip(".")


class Names:
    """Some names, each of which is also found in another case. One in quotation marks must be exact."""

    def __init__(self, names: Iterable[str]) -> None:
        self.all = dict.fromkeys(names)
        self._by_folded = {_folded(name): name for name in reversed(self.all)}

    def __len__(self) -> int:
        return len(self.all)

    def find(self, text: str) -> str | None:
        if (exact := literal(text)) is not None:
            return next((name for name in (exact, text) if name in self.all), None)
        return text if text in self.all else self._by_folded.get(folded(text))

    def spelled(self, text: str) -> str:
        return self.find(text) or name_in(text)

    def listed_in(self, text: str) -> list[str]:
        """The names in a cell such as "F1, F2", "F1/F2" or "F1 F2". What is none of these names stays as it is."""
        if name := self.find(text):
            return [name]
        return list(dict.fromkeys(name for item in items_in(text) for name in self._names_in(item)))

    def chosen_in(self, text: str) -> list[str] | None:
        """The same, where "none" lists none. None stands for all."""
        if not self.find(text) and text.casefold() in ANY | {"none"}:
            return [] if text.casefold() == "none" else None
        return self.listed_in(text)

    def _names_in(self, item: str) -> list[str]:
        if self.find(item) or item.startswith('"'):
            return [self.spelled(item)]
        parts = _JOINED.split(item[:1000])
        names = [name for part in parts for name in self._in_a_row(part.split()[:_MOST_WORDS])]
        return names if all(name in self.all for name in names) else [item]

    def _in_a_row(self, words: list[str]) -> Iterable[str]:
        """Names with only spaces between them, the longest first."""
        while words:
            size = next((size for size in (4, 3, 2) if self.find(" ".join(words[:size]))), 1)
            yield self.spelled(" ".join(words[:size]))
            words = words[size:]

    def share_of(self, texts: Iterable[str]) -> float:
        """How many of the names in these cells are among these names."""
        found = {name for text in texts if text.casefold() not in NO_NAME | ANY for name in self.listed_in(text)}
        return sum(name in self.all for name in found) / max(len(found), 1)


def items_in(text: str) -> list[str]:
    """What stands between the commas of a list, which may be in brackets."""
    return list(filter(None, (item.strip(" '") for item in _ITEM.findall(text.strip("[]{}")))))


def names_listed(texts: Iterable[str]) -> list[str]:
    """The names in cells that each list some, where nothing else says what they are."""
    lists = (items_in(text) for text in dict.fromkeys(texts) if text.casefold() not in NO_NAME | ANY)
    parts = ([item] if item.startswith('"') else _JOINED.split(item) for one in lists for item in one)
    items = dict.fromkeys(filter(None, chain.from_iterable(parts)))
    names: list[str] = []
    for item in items:
        words, numbered = item.split(), _NUMBERED.findall(item)
        if " ".join(numbered) == item:
            names += numbered
        else:
            several = all(map(str.isdecimal, words)) or all(map(_CODE.fullmatch, words)) or items.keys() & words
            names += words if several and literal(item) is None else [name_in(item)]
    return sorted({folded(name): name for name in reversed(names)}.values(), key=lambda name: (len(name), name))
