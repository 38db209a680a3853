cimport cython

from slc.kernels.types cimport INFINITY, ConstFlags, ConstFloats, ConstInts, ConstIntTable, Int


@cython.final
cdef class Plant:
    cdef Int jobs, machines, named
    cdef bint has_changeovers, has_after, dated, waits
    cdef ConstInts first_piece, job_of, family, first_pair, pair_machine
    cdef ConstInts first_arc, predecessor, first_stretch, last_stretch
    cdef ConstInts codes, cells, first_scope, scopes, table_of
    cdef ConstFloats pair_setup, pair_unit_time, pair_time, speed, ready, latest
    cdef ConstFloats release, due, weight, deadline, pin, lag
    cdef ConstFloats opens, closes, offset, cell_times, tables
    cdef ConstIntTable closest
    cdef ConstFlags pauses, rigid

    cdef Int pair(self, Int job, Int machine) nogil
    cdef double unit_time(self, Int pair, Int machine) nogil
    cdef double changeover(self, Int machine, Int before, Int after) nogil
    cdef double _first_match(self, Int machine, Int before, Int after) nogil
    cdef Int _cell(self, Int scope, Int before, Int after) nogil
    cdef Int stretch(self, Int machine, double working) nogil
    cdef double real_end(self, Int machine, double working) nogil
    cdef double real_start(self, Int machine, double working) nogil
    cdef double working(self, Int machine, double time) nogil
    cdef double delayed(self, Int job, Int machine, double end, double duration) nogil
    cdef double missed_pin(self, Int job, Int machine, double start) nogil
