"""The tuning constants. Times and temperatures count in the mean time of a piece in the first sequences."""

from slc.solvers.sequence import plant_kernel

# The work of one of the kernels' steps, which is about that of looking at one piece.
STEP_WORK = 8e-9 * (100 if plant_kernel.__file__.endswith(".py") else 1)


class Construction:
    look_ahead = 3.0
    waste_weight = 3.0
    choices = 10_000_000  # how many jobs the dispatching rule looks at in all, unless its window would be too small
    least_window = 200
    jobs_in_a_milp = 3000
    milp_nodes = 200


class Weights:
    """What the search pays for a unit of time."""

    def __init__(self, *, busy: float, end: float, excess: float, curve: float, hot: float, cold: float) -> None:
        self.busy, self.end, self.excess, self.curve, self.hot, self.cold = busy, end, excess, curve, hot, cold


BY_MAKESPAN = Weights(busy=0.4, end=0.1, excess=1.0, curve=0.2, hot=0.15, cold=0.005)
BY_VALUE = Weights(busy=0.1, end=0.0, excess=0.0, curve=0.0, hot=3.0, cold=0.01)


class Cycles:
    first_steps = 3000  # for each job
    shortest = 5e-4
    growth = 4.0
    most_steps = 1e5  # for each job squared
    planned = 0.92  # the share of the time limit that the cycles fill
    hurried, spared = 0.3, 0.03  # shares of the time limit that are left: when cooling may speed up, and at its end
    hot_steps = 300_000  # for each job, in a cycle that begins at the highest temperature
    temperatures = 16  # in a cycle, at least
    call_work = 3e-3
    margin = 0.02  # by which the target lies below the makespan
    memory = 0.9  # what remains of the tally of the kinds of move after a call
    least_share = 0.3  # of each kind of move, against the mean
    tidying, last_tidying, jobs_of_full_tidying = 0.01, 0.2, 100
    pieces_in_an_lp = 3000


class Penalties:
    first_overrun, overrun_rise, overrun_fall = 2.0, 1.3, 0.9
    first_most, last_most = 10.0, 1e5  # the highest weights as a cycle begins and ends, against the usual ones
    row_rise = 0.05
    first_broken, last_broken = 0.4, 0.03


class Proving:
    first_annealing = 3e-3
    least_bound_work, bound_share, bounds_again = 0.02, 0.08, 12.0
    few_jobs = 25
    favoured_share, exact_share = 6.0, 0.25  # the exact search's work against the annealing's
