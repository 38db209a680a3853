cimport cython

from slc.kernels.types cimport INFINITY, ConstFloats, ConstInts, Floats, Int, Ints
from slc.solvers.sequence.plant_kernel cimport Plant


@cython.final
cdef class Timetable:
    cdef Plant plant
    cdef Int pieces, reserve, visit
    cdef bint coupled, split_dues
    cdef readonly Int steps
    cdef Ints order, first, length, machine, position, family, stretch
    cdef Floats amount, setup, work, preparation, earliest, end, finish, due
    cdef Floats price, busy, late, overrun, slope, target, closing
    cdef Ints ranked, reranked, rank, mark, stack, listed_pieces, listed_machines
    cdef Floats listed_amounts
    cdef double value_weight, overrun_weight, busy_weight, excess_weight, excess_curve
    cdef readonly double makespan, tardiness, total_overrun, total_busy, cost

    cpdef bint load(self, ConstInts pieces, ConstInts machines, ConstFloats amounts) except -1
    cpdef starts(self, ConstInts pieces)
    cdef void lay_out(self, ConstInts pieces, ConstInts machines, Int count) nogil
    cdef Int list_pieces(self, Ints pieces, Ints machines, Floats amounts) nogil
    cdef void make_room(self) nogil
    cdef void seat(self, Int machine, Int position) nogil
    cdef double available(self, Int job) nogil
    cdef double due_of(self, Int piece) nogil
    cdef void time_piece(self, Int piece, Int before) nogil
    cdef void time_machine(self, Int machine, Int position) nogil
    cdef bint time_from_rank(self, Int first_rank) nogil
    cdef Int _untimed_predecessor(self, Int piece, Int before, Int first_rank) nogil
    cdef bint time_all(self) nogil
    cdef double machine_cost(self, Int machine, double end) nogil
    cdef void add_up(self) nogil
