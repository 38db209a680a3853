cimport cython

from slc.kernels.types cimport INFINITY, Int
from slc.solvers.sequence.move_kernel cimport Move
from slc.solvers.sequence.plant_kernel cimport Plant
from slc.solvers.sequence.timetable_kernel cimport Timetable

cdef Int ANYWHERE, CHEAPEST, CROSS, DUE, FAMILY, FEW, LONGEST_BLOCK, SHIFT, SPAN, SPLICE, SWAP, TRANSFER


@cython.final
cdef class Neighbours:
    cdef Plant plant
    cdef Timetable table
    cdef Move move
    cdef public Int state, focus
    cdef Int start, size

    cdef Int bits(self) nogil
    cdef Int below(self, Int count) nogil
    cdef double uniform(self) nogil
    cdef Int made_piece(self) nogil
    cdef Int able_machine(self, Int job) nogil
    cdef Int position_at(self, Int machine, double time) nogil
    cdef Int place(self, Int machine, Int first, Int last, Int where, Int cut, Int removed) nogil
    cdef void _block(self, Int piece, Int block) nogil
    cdef bint _put_block(self, Int machine, Int start, Int size) nogil
    cdef double _changeover_into(self, Int piece) nogil
    cdef Int _family_before(self, Int machine, Int position) nogil
    cdef bint _cross(self, Int piece, Int away, Int where) nogil
    cdef bint _exchange_spans(self, Int piece, Int home, Int away) nogil
    cdef bint _splice(self, Int piece) nogil
    cdef Int _closest_position(self, Int machine, Int position) nogil
    cdef bint _splice_closest(self, Int piece) nogil
    cdef bint _swap_neighbours(self, Int machine, Int left, Int middle, Int right) nogil
    cdef bint draw(self, Int shape, Int block, Int where) nogil
