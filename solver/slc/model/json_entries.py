"""The machines, jobs and constraints of an instance's JSON, as records whose values are yet to be checked."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, compress, repeat
from operator import attrgetter, is_not
from typing import Any, cast

import msgspec
import numpy as np
from msgspec import UNSET, Raw, Struct

from slc.errors import InputError, suggestion
from slc.model.arrays import Floats, Ints
from slc.model.items import Items
from slc.model.json_values import check_keys, numbers, wrong
from slc.model.keys import KEYS_OF, Owner
from slc.model.limits import Limits
from slc.model.name_index import NameIndex
from slc.model.strict_json import decoded
from slc.model.wording import member, quoted

_TERMS_IN_A_BATCH = 2**14  # few enough to stay in the processor's cache


class Entry(Struct, forbid_unknown_fields=True, gc=False):
    name: Any = UNSET


def _entry_type(owner: Owner, **others: Any) -> type[Entry]:
    types = others | dict.fromkeys(KEYS_OF[owner], Any)
    fields = [(name, kind, UNSET) for name, kind in types.items()]
    return cast(type[Entry], msgspec.defstruct(owner.title(), fields, bases=(Entry,)))


ENTRY_TYPES = {"machines": _entry_type("machine"), "jobs": _entry_type("job")}
ENTRY_TYPES["constraints"] = _entry_type("constraint", terms=Any)
# Its terms stay as text until they are needed: as dicts, ten million of them would take a gigabyte.
RAW_CONSTRAINT = msgspec.defstruct("RawConstraint", [("terms", Raw, UNSET)], bases=(ENTRY_TYPES["constraints"],))


def as_entries(values: Sequence[Any], key: str) -> list[Entry]:
    """The list under a key of the instance. A job or a machine may be a bare name."""
    kind, may_be_name = ENTRY_TYPES[key], key != "constraints"
    if all(issubclass(found, kind) for found in set(map(type, values))):
        return list(values)
    entries = [kind(value) if may_be_name and isinstance(value, str) else value for value in values]
    try:
        return msgspec.convert(entries, list[kind])  # type: ignore[valid-type]
    except (msgspec.ValidationError, UnicodeError, IndexError):  # msgspec indexes NumPy's values as if objects
        for index, entry in enumerate(entries):
            if isinstance(entry, Mapping):
                check_keys(entry, kind.__struct_fields__, f"{key}[{index}]")
            elif not isinstance(entry, kind):
                raise wrong(entry, "a name or an object" if may_be_name else "an object", f"{key}[{index}]") from None
        raise


def _given(entries: Sequence[Entry], key: str) -> tuple[Sequence[int], list[Any]]:
    """The entries in which a key is neither absent nor null, and its values there."""
    values = list(map(attrgetter(key), entries))
    absent = set(map(type, values)) & {type(UNSET), type(None)}
    indices: Sequence[int] = range(len(values))
    for nothing in (UNSET, None):
        if type(nothing) in absent:
            kept = list(map(is_not, values, repeat(nothing)))
            indices, values = list(compress(indices, kept)), list(compress(values, kept))
    return indices, values


def _keys_stated(entries: Sequence[Entry], keys: Sequence[str]) -> list[str]:
    """All the keys, unless no entry has any: most instances have none, which one pass shows."""
    absent = (UNSET,) * len(keys)
    try:
        return list(keys) if len(keys) < 2 or any(map(absent.__ne__, map(attrgetter(*keys), entries))) else []
    except ValueError:  # an array, which compares cell by cell
        return list(keys)


def as_items(entries: Sequence[Entry], names: list[Any], owner: Owner) -> Items:
    key, keys = f"{owner}s", KEYS_OF[owner]
    if set(map(type, names)) != {str}:
        for index, name in enumerate(names):
            if name is UNSET:
                raise InputError("has no 'name'", f"{key}[{index}]")
            if not isinstance(name, str):
                raise wrong(name, "text", f"{key}[{index}].name")
            names[index] = str.__str__(name)  # NumPy's text, for one, cannot be written as JSON

    def side(part: str) -> Floats:
        (indices, values), absent = _given(entries, part), float(keys[part].default)
        figures = numbers(values, lambda at: f"{key}[{indices[at]}].{part}", none=-np.inf if part == "min" else np.inf)
        figures[np.isinf(figures)] = absent
        if len(figures) == len(entries):
            return figures
        sides = np.full(len(entries), absent)
        sides[indices] = figures
        return sides

    items = Items(names, side("min"), side("max"), lambda index, part: f"{key}[{index}].{part}")
    for other in _keys_stated(entries, [name for name in keys if name not in ("min", "max")]):
        items.values[other] = dict(zip(*_given(entries, other), strict=True))
    return items


def cells(rows: Sequence[Any], jobs: Sequence[str], limits: Limits) -> tuple[Ints, Ints, Floats]:
    """The constraint, job and value of each term."""
    if not rows:
        return np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0)
    index, count = NameIndex(jobs), 0
    lengths: list[int] = []
    columns, values = [], []
    for batch in _batches(rows):
        count += sum(map(len, batch))
        limits.check("coefficients", count, "constraints")
        positions, figures = _batch_cells(batch, len(lengths), index, jobs)
        lengths += map(len, batch)
        columns.append(positions.astype(np.int32))
        values.append(figures)
    joined = np.concatenate(values)
    values.clear()
    return np.repeat(np.arange(len(rows)), lengths), np.concatenate(columns, dtype=np.int64), joined


def _batches(rows: Sequence[Any]) -> Iterator[list[Mapping[Any, Any]]]:
    batch, count = [], 0
    for index, row in enumerate(rows):
        terms = row.terms
        if terms is UNSET:
            raise InputError("has no 'terms'", f"constraints[{index}]")
        if isinstance(terms, Raw):
            terms = decoded(str(terms, "utf-8"), path=f"constraints[{index}].terms")
        if not isinstance(terms, dict | Mapping):
            raise wrong(terms, "an object of job names and numbers", f"constraints[{index}].terms")
        batch.append(terms)
        count += len(terms)
        if count >= _TERMS_IN_A_BATCH or index == len(rows) - 1:
            yield batch
            batch, count = [], 0


def _batch_cells(
    batch: Sequence[Mapping[Any, Any]], first_row: int, index: NameIndex, jobs: Sequence[str]
) -> tuple[Ints, Floats]:
    names = list(chain.from_iterable(batch))

    def place(cell: int) -> str:
        row = first_row + int(np.searchsorted(np.cumsum(list(map(len, batch))), cell, "right"))
        return member(f"constraints[{row}].terms", names[cell])

    positions = index.positions(names)
    for cell in np.flatnonzero(positions < 0)[:1].tolist():
        name = str(names[cell])
        raise InputError(f"unknown job {quoted(name)}{suggestion(name, jobs)}", place(cell))
    return positions, numbers(list(chain.from_iterable(terms.values() for terms in batch)), place)
