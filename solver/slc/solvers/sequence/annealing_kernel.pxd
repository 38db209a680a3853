cimport cython

from slc.kernels.types cimport INFINITY, ConstFloats, ConstInts, ConstIntTable, Floats, FloatTable, Int, Ints
from slc.solvers.sequence.move_kernel cimport Move
from slc.solvers.sequence.neighbours_kernel cimport Neighbours
from slc.solvers.sequence.plant_kernel cimport Plant
from slc.solvers.sequence.resizing_kernel cimport Resizing
from slc.solvers.sequence.slack_kernel cimport Slack
from slc.solvers.sequence.timetable_kernel cimport Timetable
from slc.solvers.sequence.totals_kernel cimport Totals

cdef Int RESIZE


@cython.final
cdef class Annealer:
    cdef Plant plant
    cdef Timetable table
    cdef Slack slack
    cdef Move move
    cdef Neighbours neighbours
    cdef Resizing resizing
    cdef Totals totals
    cdef ConstFloats thresholds
    cdef bint by_makespan
    cdef double trace
    cdef public double value, makespan, busy
    cdef public bint improved
    cdef Int count, next_record
    cdef Ints pieces, machines
    cdef Floats amounts

    cpdef run(self, Int steps, double temperature, ConstIntTable kinds, ConstInts wheel, FloatTable tally)
    cdef bint _is_promising(self, double allowed) nogil
    cdef double _attempt(self, double allowed) nogil
    cdef void _record(self) nogil
