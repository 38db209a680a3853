cimport cython

from slc.kernels.types cimport INFINITY, ConstFloats, ConstInts, Floats, Int, Ints, floor
from slc.solvers.sequence.move_kernel cimport Move
from slc.solvers.sequence.neighbours_kernel cimport Neighbours
from slc.solvers.sequence.plant_kernel cimport Plant
from slc.solvers.sequence.timetable_kernel cimport Timetable
from slc.solvers.sequence.totals_kernel cimport Totals

cdef Int RESIZE, SHARE, TRADE


@cython.final
cdef class Resizing:
    cdef Plant plant
    cdef Timetable table
    cdef Move move
    cdef Neighbours random
    cdef Totals totals
    cdef ConstInts free_jobs, split_jobs
    cdef ConstFloats low, high, least, step, usual
    cdef Int changed
    cdef Ints jobs
    cdef Floats changes

    cdef bint draw(self, Int shape, Int where) nogil
    cdef Int _piece_of(self, Int job) nogil
    cdef double _size(self, Int piece) nogil
    cdef double _allowed(self, Int piece, double change, bint keep_total) nogil
    cdef bint _resize(self, Int piece, double change, Int like, Int where) nogil
    cdef bint _share(self, Int where) nogil
