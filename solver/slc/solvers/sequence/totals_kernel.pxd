cimport cython

from slc.kernels.types cimport ConstFloats, ConstInts, Floats, Int


@cython.final
cdef class Totals:
    cdef ConstInts first_cell, cell_row, first_term, term_job
    cdef ConstFloats cell_value, term_value, lower, upper, tolerance, unit_cost, base_weights
    cdef Floats sums, weights
    cdef Int interval
    cdef double rise, fall, most
    cdef readonly Int broken
    cdef readonly double cost

    cpdef load(self, ConstFloats amounts)
    cdef double miss(self, Int row) nogil
    cdef double add(self, Int job, double amount) nogil
    cdef void adapt(self) nogil
