"""The named things of an instance as a reader found them, and the check of their names."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from slc.errors import InputError
from slc.model.arrays import Floats
from slc.model.limits import Limits
from slc.model.name_index import all_differ
from slc.model.wording import quoted

# Databases and UTF-8 cannot hold these.
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")


@dataclass
class Items:
    """The jobs or the constraints. `place(index, key)` says where one's "name", "min" or other key is written."""

    names: Sequence[str]
    low: Floats
    high: Floats
    place: Callable[[int, str], str]
    values: dict[str, dict[int, Any]] = field(default_factory=dict)  # of their other keys, by key and then by index


def check_names(names: Sequence[str], place: Callable[[int, str], str], kind: str, limits: Limits) -> None:
    sound = all(names) and max(map(len, names), default=0) <= limits.name_length
    if sound and all_differ(names) and _is_storable("".join(names)):
        return
    first_seen: dict[str, int] = {}
    for index, name in enumerate(names):
        if not name or len(name) > limits.name_length or _UNSTORABLE.search(name):
            check_name(name, place(index, "name"), limits)
        if first_seen.setdefault(name, index) != index:
            cause = f"the {kind} name {quoted(name)} is repeated; it is also at {place(first_seen[name], 'name')}"
            raise InputError(cause, place(index, "name"))


def _is_storable(text: str) -> bool:
    return "\0" not in text if text.isascii() else not _UNSTORABLE.search(text)


def check_name(name: str, place: str, limits: Limits) -> None:
    limits.check("name_length", len(name), place)
    if not name:
        raise InputError("a name cannot be empty", place)
    check_text(name, place, "name")


def check_text(text: str, place: str, noun: str = "text") -> None:
    if _UNSTORABLE.search(text):
        raise InputError(f"the {noun} {quoted(text)} holds a NUL or half of a surrogate pair", place)
