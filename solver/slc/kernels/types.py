"""The types and functions that kernels are written in, as mypy and an uncompiled kernel see them.

`types.pxd` gives the same names in C. There an array must be contiguous, and writable unless its type is `Const…`.
"""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Int: TypeAlias = int

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]
FloatTable: TypeAlias = Floats
IntTable: TypeAlias = Ints
FlagTable: TypeAlias = Flags

ConstFloats: TypeAlias = Floats
ConstInts: TypeAlias = Ints
ConstFlags: TypeAlias = Flags
ConstFloatTable: TypeAlias = Floats
ConstIntTable: TypeAlias = Ints
ConstFlagTable: TypeAlias = Flags

INFINITY = math.inf
exp, log, sqrt = math.exp, math.log, math.sqrt


def floor(value: float) -> float:
    return float(np.floor(value))


def ceil(value: float) -> float:
    return float(np.ceil(value))
