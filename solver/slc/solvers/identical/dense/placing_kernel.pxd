cimport cython

from slc.kernels.types cimport ConstFloatTable, Flags, FloatTable, Int, Ints
from slc.solvers.identical.dense.cone_kernel cimport ConeLp

cdef double _IDLE


@cython.final
cdef class Placing(ConeLp):
    cdef ConstFloatTable times
    cdef Ints machine_rows
    cdef Flags placed
    cdef Int row
    cdef Placing child

    cdef bint may_place(self, ConeLp parent, Int most_work) nogil
    cdef Int _longest(self, ConeLp parent) nogil
