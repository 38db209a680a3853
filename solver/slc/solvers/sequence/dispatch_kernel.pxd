cimport cython

from slc.kernels.types cimport INFINITY, ConstFloats, ConstInts, Floats, Int, Ints, log
from slc.solvers.sequence.plant_kernel cimport Plant


@cython.final
cdef class Dispatcher:
    cdef Plant plant
    cdef ConstInts first_successor, successor
    cdef ConstFloats successor_lag, amounts, least_time, log_worth, urgent
    cdef double look_ahead, waste_weight
    cdef Ints blockers, queue, window, family, jobs, machines
    cdef Floats available, free, clock
    cdef Int queued, taken, open
    cdef readonly Int placed, steps

    cpdef bint run(self, Int steps) except -1
    cdef void _place_one(self) nogil
    cdef double _end(self, Int job, Int machine, Int pair) nogil
    cdef Int _most_urgent(self, Int machine) nogil
    cdef Int _best_machine(self, Int job, Int idle) nogil
