"""Read JSON text: an instance, or any other value. Nothing too deep or too large to hold is loaded."""

from collections.abc import Iterator
from functools import cache
from typing import Any, TypedDict

import msgspec
import numpy as np

from slc.errors import LimitError
from slc.formats.decoding import decode, unpack
from slc.model.draft import Draft
from slc.model.json_forms import TEXT_TYPES, draft_of
from slc.model.limits import DEFAULT_LIMITS, Limits
from slc.model.strict_json import decoded

_CHUNK = 2**18
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{},'))
# Below this many values a document is cheap to load, and its reader then names the very limit that it passes.
_FEW_VALUES = 100_000


def read_draft(text: str, limits: Limits) -> Draft:
    return draft_of(load_instance_text(text, limits), limits)


def load_json(data: bytes, limits: Limits = DEFAULT_LIMITS) -> Any:
    """The value in a JSON file, which may be gzipped."""
    text, _ = decode(unpack(data, limits))
    return load_json_text(text, limits)


def load_json_text(text: str, limits: Limits) -> Any:
    _check_size(text, limits)
    return decoded(text)


def load_instance_text(text: str, limits: Limits, envelope_keys: tuple[str, ...] = ()) -> Any:
    """As `load_json_text`, but much faster and smaller for an instance, alone or under "instance" beside those keys.

    The instance's jobs and constraints are then fit only for `Instance.from_data`. All else is plain data.
    """
    _check_size(text, limits)
    return decoded(text, _decoder(envelope_keys))


@cache
def _decoder(envelope_keys: tuple[str, ...]) -> msgspec.json.Decoder[Any]:
    typed_dict: Any = TypedDict
    types = TEXT_TYPES
    if envelope_keys:
        instance = typed_dict("Instance", TEXT_TYPES, total=False)
        types = dict.fromkeys(envelope_keys, Any) | TEXT_TYPES | {"instance": instance | str}
    return msgspec.json.Decoder(typed_dict("Document", types, total=False))


def _check_size(text: str, limits: Limits) -> None:
    """Measure the document before loading it: as Python objects it can take twenty times its length."""
    entries = limits.jobs + limits.constraints
    in_string, depth, containers, outer_values, values = False, 0, 0, 0, 0
    for signs in _signs(text):
        chunk = np.frombuffer(signs, np.uint8)
        inside = np.logical_xor.accumulate(chunk == ord('"')) ^ in_string
        opens = ((chunk == ord("[")) | (chunk == ord("{"))) & ~inside
        closes = ((chunk == ord("]")) | (chunk == ord("}"))) & ~inside
        depths = depth + np.cumsum(opens.view(np.int8) - closes.view(np.int8), dtype=np.int64)
        limits.check("json_depth", int(depths.max()), "JSON nesting")
        in_string, depth = bool(inside[-1]), int(depths[-1])
        containers += int(np.count_nonzero(opens))
        commas = (chunk == ord(",")) & ~inside
        values += int(np.count_nonzero(commas))
        outer_values += int(np.count_nonzero(commas & (depths <= 2)))  # each is a job or a constraint
        # A job of a plant holds up to three lists or objects, and a constraint one.
        if outer_values > 2 * entries + _FEW_VALUES or containers > 2 * (entries + limits.jobs) + _FEW_VALUES:
            cause = f"past the jobs limit of {limits.jobs:,} or the constraints limit of {limits.constraints:,}"
            raise LimitError(cause, "file", limit="jobs")
        if values > limits.coefficients + 4 * entries + _FEW_VALUES:
            cause = f"past the coefficients limit of {limits.coefficients:,} or the jobs limit of {limits.jobs:,}"
            raise LimitError(cause, "file", limit="coefficients")


def _signs(text: str) -> Iterator[bytes]:
    """The brackets, commas and quotes, a part at a time. Two quotes in a row hide no sign, and are left out."""
    escape = b""
    for first in range(0, len(text), _CHUNK):
        part = escape + text[first : first + _CHUNK].encode("ascii", "replace")
        if b"\\" in part:
            part = part.replace(b"\\\\", b"").replace(b'\\"', b"")
        escape = b"\\" if part.endswith(b"\\") else b""
        if signs := part.translate(None, _NOT_STRUCTURE).replace(b'""', b""):
            yield signs
