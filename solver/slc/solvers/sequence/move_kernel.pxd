cimport cython

from slc.kernels.types cimport INFINITY, Floats, Int, Ints
from slc.solvers.sequence.plant_kernel cimport Plant
from slc.solvers.sequence.slack_kernel cimport Slack
from slc.solvers.sequence.timetable_kernel cimport Timetable


@cython.final
cdef class Move:
    cdef Plant plant
    cdef Timetable table
    cdef Slack slack
    cdef Int edits, added, family, first_rank
    cdef Ints machine, position, removed, first_new, last_new, pieces, saved
    cdef Floats amounts, setups, works
    cdef double free, change, overshoot

    cdef void clear(self) nogil
    cdef void edit(self, Int machine, Int position, Int removed) nogil
    cdef bint put(self, Int piece, double amount) nogil
    cdef bint is_valid(self) nogil
    cdef double estimate(self, double allowed, bint roughly) nogil
    cdef void _add_new(self, Int machine, Int new) nogil
    cdef void _add_kept(self, Int machine, Int position, Int stop, double allowed, bint roughly) nogil
    cdef double _price(self, Int piece, double finish, double due) nogil
    cdef bint apply(self) nogil
    cdef void undo(self) nogil
    cdef void _exchange_figures(self) nogil
