"""The tuning constants. Times and temperatures count in the mean time of a piece in the first sequences."""

from typing import NamedTuple

from slc.solvers.sequence import plant_kernel

# The work of one of the kernels' steps, which is about that of looking at one piece.
STEP_WORK = 1.1e-8 * (100 if plant_kernel.__file__.endswith(".py") else 1)


class Construction:
    by_tardiness, otherwise = (14.0, 5.0), (20.0, 0.7)  # the `look_ahead` and `waste_weight` of `Priorities`
    choices = 10_000_000  # how many jobs the dispatching rule looks at in all, unless its window would be too small
    least_window = 200
    jobs_in_a_milp, milp_nodes = 3000, 200


class TimeIndexed:
    most_jobs, steps = 300, 160
    rounding_margin = 0.3  # the share by which a job is rounded lies this far from 0 and 1
    cycle_steps = 2000  # for each job squared
    turns = 4  # of so many cycles, one begins from the best schedule


class Regime(NamedTuple):
    """The weights of the search's cost, and the temperatures that suit them."""

    busy: float  # of the machines' busy time
    excess: float  # of the time that a machine works past the target
    curve: float  # of that time squared
    hot: float
    cold: float
    focus: float  # the share of moves that begin from a machine that works long, or with `after` a critical piece


BY_VALUE = Regime(busy=0.2, excess=0.0, curve=0.0, hot=0.25, cold=0.015, focus=0.0)
COOL = BY_VALUE._replace(hot=0.015, cold=0.008)
BY_MAKESPAN = Regime(busy=0.2, excess=1.0, curve=0.2, hot=0.18, cold=0.035, focus=0.3)
# With `after`, one delay holds up several machines. Free amounts change by much less than a piece.
BY_MAKESPAN_WITH_AFTER = Regime(busy=0.07, excess=1.0, curve=0.0, hot=0.35, cold=0.06, focus=0.9)
BY_MAKESPAN_WITH_AMOUNTS = Regime(busy=0.2, excess=1.0, curve=0.2, hot=0.06, cold=0.008, focus=0.3)


class Cycles:
    shortest, first_steps = 5e-4, 3000  # the first cycle's least work, and its steps for each job
    growth = 4.0
    most_steps = 1e5  # for each job squared
    planned = 1.1  # the cycles' work against the time limit; a step is mostly quicker than its work says
    hurried, spared = 0.3, 0.03  # shares of the time limit that are left: when cooling may speed up, and at its end
    hot_steps = 300_000  # for each job, in a cycle that begins at the highest temperature
    freezing, frozen = 0.1, 0.1  # over this last share of a cycle, the temperature falls to this share of cold
    temperatures, call_work = 16, 3e-3  # the fewest calls of the kernel in a cycle, and the usual work of one
    margin = 0.02  # by which the target lies below the makespan
    memory = 0.9  # what remains of the tally of the kinds of move after a call
    least_share = 0.6  # of each kind of move, against the mean
    critical = 0.5  # the least focus with `after`
    slack_price, trust = 3.0, 0.2  # see `Slack`
    tidying, last_tidying, jobs_of_full_tidying = 0.01, 0.2, 100  # the work before a schedule is given out
    pieces_in_an_lp = 3000


class Penalties:
    first_overrun, overrun_rise, overrun_fall = 2.0, 1.3, 0.9  # an overrun's weight, and its factors after a call
    first_most, last_most = 10.0, 1e5  # the highest weights as a cycle begins and ends, against the usual ones
    rise_in_a_cycle, least_rise, most_rise = 200, 0.02, 0.4  # of a broken constraint's weight: in all, and at once
    first_broken = 0.4  # the share of the time that each constraint is broken as a cycle begins
    last_broken = 0.3  # how many are broken at once as it ends


class Proving:
    first_annealing = 3e-3  # the work before the first proof, if there is a schedule
    least_bound_work, bound_share = 0.02, 0.08  # the bounds' work, and its share of the annealing's
    bounds_again = 12.0  # they run again once the annealing's work has grown by this factor
    few_jobs = 25  # with so few, the exact search is favoured
    favoured_share, exact_share = 6.0, 0.25  # its work against the annealing's
