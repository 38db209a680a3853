"""Strict JSON: no repeated key, no NaN, and nothing too deep or too large to hold."""

import json
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from slc.errors import InputError, LimitError
from slc.formats.decoding import decode, unpack
from slc.model.draft import Draft
from slc.model.json_forms import draft_of
from slc.model.limits import DEFAULT_LIMITS, Limits
from slc.model.wording import member, quoted

_CHUNK = 2**20
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{},'))
# Below this many values a document is cheap to load, and its reader then names the very limit that it passes.
_FEW_VALUES = 100_000


@dataclass
class _Fault:
    """Stands in for a bad value, since the decoder's hooks do not know where they are."""

    cause: str


def load_json(data: bytes, limits: Limits = DEFAULT_LIMITS) -> Any:
    """The value in a JSON file, which may be gzipped."""
    text, _ = decode(unpack(data, limits))
    return load_json_text(text, limits)


def load_json_text(text: str, limits: Limits) -> Any:
    _check_size(text, limits)
    faults: list[_Fault] = []

    def refuse(cause: str) -> _Fault:
        faults.append(_Fault(cause))
        return faults[-1]

    def unique(pairs: list[tuple[str, Any]]) -> object:
        members = dict(pairs)
        if len(members) == len(pairs):
            return members
        key, _ = Counter(key for key, _ in pairs).most_common(1)[0]
        return refuse(f"the key {quoted(key)} is repeated")

    try:
        value = json.loads(
            text, object_pairs_hook=unique, parse_constant=lambda word: refuse(f"must be a finite number, not {word}")
        )
    except json.JSONDecodeError as error:
        cause = error.msg.removesuffix(" at").removesuffix(" starting").lower()
        raise InputError(f"not valid JSON: {cause}", f"line {error.lineno}, column {error.colno}") from None
    except ValueError:
        raise InputError("holds a number with too many digits", "file") from None
    except RecursionError:
        raise InputError("is nested too deeply", "file") from None
    if faults:
        _raise_first_fault(value, "")
    return value


def _raise_first_fault(value: object, path: str) -> None:
    if isinstance(value, _Fault):
        raise InputError(value.cause, path or "top level")
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            if isinstance(item, dict | list | _Fault):
                _raise_first_fault(item, member(path, key))


def _check_size(text: str, limits: Limits) -> None:
    """Measure the document before loading it: as Python objects it can take twenty times its length."""
    unescaped = text.encode("ascii", "ignore").replace(b"\\\\", b"").replace(b'\\"', b"")
    signs = np.frombuffer(unescaped.translate(None, _NOT_STRUCTURE), np.uint8)
    entries = limits.jobs + limits.constraints
    in_string, depth, containers, outer_values, values = False, 0, 0, 0, 0
    for first in range(0, len(signs), _CHUNK):
        chunk = signs[first : first + _CHUNK]
        inside = np.logical_xor.accumulate(chunk == ord('"')) ^ in_string
        opens = ((chunk == ord("[")) | (chunk == ord("{"))) & ~inside
        closes = ((chunk == ord("]")) | (chunk == ord("}"))) & ~inside
        depths = depth + np.cumsum(opens.astype(np.int64) - closes)
        limits.check("json_depth", int(depths.max()), "JSON nesting")
        in_string, depth = bool(inside[-1]), int(depths[-1])
        containers += int(opens.sum())
        commas = (chunk == ord(",")) & ~inside
        values += int(commas.sum())
        outer_values += int((commas & (depths <= 2)).sum())  # each is a job or a constraint
        if max(containers, outer_values) > entries + limits.constraints + _FEW_VALUES:
            cause = f"past the jobs limit of {limits.jobs:,} or the constraints limit of {limits.constraints:,}"
            raise LimitError(cause, "file", limit="jobs")
        if values > limits.coefficients + 4 * entries + _FEW_VALUES:
            cause = f"past the coefficients limit of {limits.coefficients:,} or the jobs limit of {limits.jobs:,}"
            raise LimitError(cause, "file", limit="coefficients")


def read_draft(text: str, limits: Limits) -> Draft:
    return draft_of(load_json_text(text, limits), limits)
