cimport cython

from slc.kernels.types cimport INFINITY, Floats, Int, Ints
from slc.solvers.sequence.plant_kernel cimport Plant
from slc.solvers.sequence.timetable_kernel cimport Timetable


@cython.final
cdef class Slack:
    cdef Plant plant
    cdef Timetable table
    cdef double price, trust
    cdef Int critical_count
    cdef Ints critical
    cdef Floats needed, pull, latest, flow

    cdef void update(self) nogil
