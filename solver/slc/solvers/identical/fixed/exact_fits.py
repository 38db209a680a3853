"""The strategy `exact-fits`: at fixed times that leave no machine any room, look for a packing as an exact cover.

It lists the sets of three jobs that fill a machine. Belief propagation estimates how likely each is to be in a
cover, and the likeliest are taken a few at a time. A depth-first search covers the last jobs.
"""

import numpy as np

from slc.budget import Budget
from slc.model.arrays import Floats, Ints, sums
from slc.search.subproblem import Subproblem
from slc.solvers.base.context import IdenticalContext
from slc.solvers.identical.fixed.cover_kernel import IS_COMPILED, Cover
from slc.solvers.identical.fixed.times import FixedTimes, fixed_times
from slc.solvers.identical.heuristics import HeuristicState, with_new_streams
from slc.solvers.identical.pacing import limit_slice

EXACT_FITS = "exact-fits"


class FitParams:
    """The largest instance, and the effort of one dive."""

    most_jobs = 1500
    first_age = 0.004  # the quicker strategies settle most instances before a dive could end
    sets_per_job = 25  # of any more, a random sample holds covers enough
    first_rounds = 40  # of belief propagation
    later_rounds = 6
    damping = 0.4  # the weight of a new message against the old
    jobs_per_set_taken = 150  # at once
    jobs_searched = 125
    search_steps = 30_000_000


def suits_exact_fits(fixed: FixedTimes, bound: float, machines: int) -> bool:
    """Whether a schedule at the bound fills every machine, and could do so with three jobs on each."""
    if not IS_COMPILED:  # one search would outlast a time limit
        return False
    is_full = machines * bound - float(fixed.times.sum()) < fixed.time_step / 2
    return bool(fixed.time_step and is_full and np.count_nonzero(fixed.times) == 3 * machines <= FitParams.most_jobs)


def search_exact_fits(context: IdenticalContext, subproblem: Subproblem) -> list[Subproblem]:
    """One slice of dives. It proves nothing, and further workers dive on streams of their own."""
    fixed, state, budget = context.cached(fixed_times), HeuristicState.of(subproblem), context.budget
    assert fixed is not None
    age, state.age = state.age, limit_slice(budget, state.age, 2 / (1 + state.age))
    rng, jobs = state.generator(context), np.flatnonzero(fixed.times)
    if age < FitParams.first_age:
        return with_new_streams(subproblem, [state], rng)
    sizes = np.round(fixed.times[jobs] / fixed.time_step).astype(np.int64)
    sets = exact_sets(sizes, 3 * int(sizes.sum()) // len(sizes), rng)
    budget.charge(3e-8 * len(sizes) ** 2)
    while (cover := dive(sets, len(sizes), rng, budget)) is None:
        if budget.spent:
            return with_new_streams(subproblem, [state] * context.parts, rng)
    machine = np.zeros(len(fixed.times), np.int64)
    machine[jobs[cover]] = np.arange(len(cover))[:, None]
    context.offer(fixed.times, machine, least_total=True)
    context.close(subproblem.bound)
    return []


def exact_sets(sizes: Ints, capacity: int, rng: np.random.Generator) -> Ints:
    """Rows of three jobs that fill a machine, or a sample of them."""
    order = np.argsort(sizes, kind="stable")
    ascending, (first, second) = sizes[order], np.triu_indices(len(sizes), 1)
    rest = capacity - ascending[first] - ascending[second]
    begin, end = np.maximum(ascending.searchsorted(rest), second + 1), ascending.searchsorted(rest, "right")
    ends = (end - begin).clip(0).cumsum()
    numbers = rng.choice(ends[-1], min(ends[-1], 8 * FitParams.sets_per_job * len(sizes)), replace=False)
    pairs = ends.searchsorted(numbers, "right")
    sets = order[np.column_stack([first[pairs], second[pairs], end[pairs] - (ends[pairs] - numbers)])]
    # A job that is in few sets keeps them all.
    rarest = np.bincount(sets.ravel(), minlength=len(sizes))[sets].min(axis=1)
    return np.asarray(sets[rng.random(len(sets)) * rarest < 2 * FitParams.sets_per_job])


def dive(sets: Ints, count: int, rng: np.random.Generator, budget: Budget) -> Ints | None:
    """Sets that hold each of this many jobs once, if this try finds them."""
    params, left, messages = FitParams, np.ones(count, bool), np.ones(sets.shape)
    taken, rounds = [], params.first_rounds
    while (jobs := int(left.sum())) > params.jobs_searched and len(sets) and not budget.expired:
        for _ in range(rounds):
            messages = _propagated(sets, messages, count)
        budget.charge(rounds * (3e-5 + 7e-8 * len(sets)))
        odds = messages.prod(axis=1) * rng.random(len(sets)) ** 0.3
        for members in sets[np.argsort(-odds)[: 1 + jobs // params.jobs_per_set_taken]]:
            if left[members].all():
                taken.append(members)
                left[members] = False
        still_open = left[sets].all(axis=1)
        sets, messages, rounds = sets[still_open], messages[still_open], params.later_rounds
    sets, chosen = sets[np.argsort(-messages.prod(axis=1))], np.zeros(jobs // 3, np.int64)
    if jobs > params.jobs_searched:
        return None
    found, steps = Cover(sets, left, chosen).search(params.search_steps)
    budget.charge(1e-4 + 1e-9 * steps)
    return np.vstack([*taken, sets[chosen]]) if found else None


def _propagated(sets: Ints, messages: Floats, count: int) -> Floats:
    """A job's message to a set is one over the odds that another of its sets takes it."""
    offers = messages.prod(axis=1)[:, None] / messages
    totals = sums(sets.ravel(), offers.ravel(), count)[sets]
    others = np.maximum(totals - offers, 1e-12 * totals + 1e-30)
    return np.asarray(np.clip(messages * (messages * others) ** -FitParams.damping, 1e-30, 1e30))
