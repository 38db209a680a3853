cimport cython

from slc.kernels.types cimport INFINITY, Floats, FloatTable, Int, Ints
from slc.solvers.identical.dense.simplex_kernel cimport Tableau

cdef double _BROKEN


cdef class ConeLp(Tableau):
    cdef FloatTable pool
    cdef Floats combined
    cdef Ints moved
    cdef Int moved_count, work
    cdef double margin

    @cython.final
    cdef bint may_fit(self, Int first, Int end) nogil
    @cython.final
    cdef bint rules_out(self, Int index) nogil
    @cython.final
    cdef double at_optimum(self, Int index) nogil
    @cython.final
    cdef Int _most_broken(self, Int first, Int end) nogil
    @cython.final
    cdef void _write(self, Int row, Int index) nogil
    @cython.final
    cdef void _drop_slack_rows(self) nogil
    @cython.final
    cdef bint _proves(self, double cost_weight, Int row, double weight, Int variable) nogil
    @cython.final
    cdef double _combine(self, Int index, double weight) nogil
