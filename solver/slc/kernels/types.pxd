# What the names of types.py mean in C.

from libc.math cimport INFINITY, ceil, exp, floor, log, sqrt
from libc.stdint cimport int64_t, uint8_t

ctypedef int64_t Int

ctypedef double[::1] Floats
ctypedef int64_t[::1] Ints
ctypedef uint8_t[::1] Flags
ctypedef double[:, ::1] FloatTable
ctypedef int64_t[:, ::1] IntTable
ctypedef uint8_t[:, ::1] FlagTable

ctypedef const double[::1] ConstFloats
ctypedef const int64_t[::1] ConstInts
ctypedef const uint8_t[::1] ConstFlags
ctypedef const double[:, ::1] ConstFloatTable
ctypedef const int64_t[:, ::1] ConstIntTable
ctypedef const uint8_t[:, ::1] ConstFlagTable
