"""Turn JSON data into checked records, and records into JSON data. msgspec does both, from the records' types."""

import gc
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import msgspec

from slc.errors import InputError

T = TypeVar("T")

_MANY_RECORDS = 50_000
_LOCATED = re.compile(r"(.*) - at `(?:key` in `)?\$\.?(.*)`", re.DOTALL)
_MISSING = re.compile(r"Object missing required field `(.*)`")
_EXPECTED = re.compile(r"Expected `([^`]*)`, got `([^`]*)`")
_KINDS = {
    "array": "a list",
    "object": "an object",
    "str": "text",
    "int": "a whole number",
    "float": "a number",
    "bool": "true or false",
}


def from_data(data: object, kind: type[T], whole: str) -> T:
    """Check `data` against the type `kind`. Unknown keys are passed over, so that a newer release may add some.

    Raises InputError at the JSON path of the fault, or at `whole` if the fault is at the top.
    """
    try:
        with collector_paused():
            return msgspec.convert(data, kind)
    except msgspec.ValidationError as error:
        cause, path = located.groups() if (located := _LOCATED.fullmatch(str(error))) else (str(error), "")
        raise InputError(_reworded(cause), path or whole) from None


def to_data(record: object) -> Any:
    """A record as dicts, lists, text and numbers."""
    return msgspec.to_builtins(record, enc_hook=python_number)


@contextmanager
def collector_paused() -> Iterator[None]:
    """For making millions of records that hold no cycles, which the garbage collector would search again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            if gc.get_count()[0] > _MANY_RECORDS and not gc.get_freeze_count():
                gc.freeze()  # with the next line, moves them to the oldest generation without searching them
                gc.unfreeze()
            gc.enable()


def python_number(number: Any) -> Any:
    return number.item()  # NumPy's own


def _reworded(cause: str) -> str:
    if missing := _MISSING.fullmatch(cause):
        return f"has no {missing[1]!r}"
    if expected := _EXPECTED.fullmatch(cause):
        wanted, found = (
            " or ".join(_KINDS.get(kind, kind) for kind in part.split(" | ")) for part in expected.groups()
        )
        return f"must be {wanted}, not {found}"
    return cause[:1].lower() + cause[1:200]
