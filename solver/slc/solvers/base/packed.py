"""Arrays as short strings, for the JSON state of a subproblem."""

import base64
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from slc.model.arrays import Floats, Ints


def pack(array: NDArray[Any]) -> str:
    stored = array.astype("<f8" if array.dtype.kind == "f" else "<i4")
    return base64.b64encode(zlib.compress(stored.tobytes(), 1)).decode()


def unpack_floats(text: str) -> Floats:
    return np.frombuffer(zlib.decompress(base64.b64decode(text)), "<f8").astype(np.float64)


def unpack_ints(text: str) -> Ints:
    return np.frombuffer(zlib.decompress(base64.b64decode(text)), "<i4").astype(np.int64)
