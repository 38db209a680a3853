"""Decode JSON with no repeated key and no NaN.

msgspec decodes what is sound. Only the standard library can tell of a repeated key, and the line of a fault, so
it reads again whatever msgspec refuses or shortens.
"""

import json
import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

import msgspec

from slc.errors import InputError
from slc.model.keys import KEYS
from slc.model.kinds import Moment, Number
from slc.model.wording import member, quoted

_UNTYPED = msgspec.json.Decoder()
# By the name of each limit, the infinity that means that there is none.
_NO_LIMIT = {
    key.name: key.default for key in KEYS.values() if type(key.kind) in (Number, Moment) and math.isinf(key.default)
}


@dataclass
class _Fault:
    """Stands in for a bad value, since the decoder's hooks do not know where they are."""

    cause: str
    number: float | None = None


def decoded(text: str, decoder: msgspec.json.Decoder[Any] = _UNTYPED, path: str = "") -> Any:
    """The value as the decoder's type, or as plain data if it is not of that type. `path` is where the text stands."""
    try:
        value = decoder.decode(text)
        if _keeps_every_key(value, text):
            return value
        del value
    except (ValueError, RecursionError):
        pass
    return _decoded_slowly(text, path)


def _keeps_every_key(value: object, text: str) -> bool:
    """Each key has a colon, so one that was repeated or passed over leaves fewer when the value is written again."""
    colons = text.count(":")
    if isinstance(value, dict) and len(value) == colons:
        return True
    written = msgspec.json.encode(value)
    if "\\" in text:  # a colon may be written as an escape, which a raw part keeps
        colons += sum(text.count(escape) - written.count(escape.encode()) for escape in ("\\u003a", "\\u003A"))
    return written.count(b":") == colons


def _decoded_slowly(text: str, path: str) -> Any:
    faults: list[_Fault] = []

    def refuse(cause: str, number: float | None = None) -> _Fault:
        faults.append(_Fault(cause, number))
        return faults[-1]

    def unique(pairs: list[tuple[str, Any]]) -> object:
        members = dict(pairs)
        for key in _NO_LIMIT.keys() & members.keys() if faults else ():
            if isinstance(members[key], _Fault) and members[key].number == _NO_LIMIT[key]:
                members[key] = None  # Python's json module writes no limit as Infinity
        if len(members) == len(pairs):
            return members
        key, _ = Counter(key for key, _ in pairs).most_common(1)[0]
        return refuse(f"the key {quoted(key)} is repeated")

    def constant(word: str) -> _Fault:
        return refuse(f"must be a finite number, not {word}", float(word))

    try:
        value = json.loads(text, object_pairs_hook=unique, parse_constant=constant)
    except json.JSONDecodeError as error:
        raise InputError(
            f"not valid JSON: {_syntax_fault(error)}", f"line {error.lineno}, column {error.colno}"
        ) from None
    except ValueError:
        raise InputError("holds a number with too many digits", path or "file") from None
    except RecursionError:
        raise InputError("is nested too deeply", path or "file") from None
    if faults:
        _raise_first_fault(value, path)
    return value


def _syntax_fault(error: json.JSONDecodeError) -> str:
    before, rest = error.doc[max(0, error.pos - 200) : error.pos].rstrip(), error.doc[error.pos : error.pos + 2]
    if rest in ("//", "/*") or rest.startswith("#"):
        return "it cannot hold comments"
    if rest == "``":
        return "remove the lines of ``` around it"
    if before.endswith(",") and rest.startswith(("]", "}")):
        return f"remove the comma before {rest[0]!r}"
    if rest.startswith(("'", "“", "”", "„")):
        return 'text must stand in straight double quotes, as in "name"'
    cause = error.msg.removesuffix(" at").removesuffix(" starting").lower()
    return cause if rest else f"{cause}, but the file ends here, so it may have been cut short"


def _raise_first_fault(value: object, path: str) -> None:
    if isinstance(value, _Fault):
        raise InputError(value.cause, path or "top level")
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            if isinstance(item, dict | list | _Fault):
                _raise_first_fault(item, member(path, key))
