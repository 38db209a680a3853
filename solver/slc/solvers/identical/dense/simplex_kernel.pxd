cimport cython

from slc.kernels.types cimport Floats, FloatTable, Int, Ints

cdef double _PRIMAL_TOLERANCE, _DUAL_TOLERANCE, _LEAST_PIVOT, _NOISE


cdef class Tableau:
    cdef FloatTable table
    cdef Ints basic, nonbasic, place, candidates
    cdef Floats value, lower, upper, weight
    cdef Int rows, columns, spare, blocked, pivots

    @cython.final
    cdef void copy_from(self, Tableau other) nogil
    @cython.final
    cdef void add_to(self, Int row, Int variable, double factor) nogil
    @cython.final
    cdef void make_dual_feasible(self) nogil
    @cython.final
    cdef bint optimise(self, double cutoff, Int most_pivots) nogil
    @cython.final
    cdef void pivot(self, Int row, Int column) nogil
    @cython.final
    cdef void eliminate(self, Int row, Int column) nogil
    @cython.final
    cdef void _substitute(self, Int other, Int row, Int column) nogil
    @cython.final
    cdef void _move(self, Int column, double target) nogil
    @cython.final
    cdef Int _leaving_row(self) nogil
    @cython.final
    cdef bint _dual_step(self, Int row) nogil
    @cython.final
    cdef Int _least_ratio(self, Int row, Int count) nogil
    @cython.final
    cdef void _reweigh(self, Int row, Int column) nogil
