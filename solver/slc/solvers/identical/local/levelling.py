"""Even out the machines' loads at given times, by swaps and moves that lower the sum of their squares."""

import numpy as np

from slc.budget import Budget
from slc.model.arrays import Floats, Ints, sums
from slc.solvers.identical.local.levelling_kernel import best_swaps

_MOST_JOBS_FOR_ALL_PAIRS = 120
_MOST_STEPS = 1000
_LEAST_GAIN = 1e-13  # a smaller one is rounding noise


def level(times: Floats, machine: Ints, machines: int, rng: np.random.Generator, budget: Budget) -> None:
    """Writes to `machine`. Jobs with no time stay where they are."""
    jobs = (times > 0).nonzero()[0]
    if not len(jobs) or machines == 1:
        return
    if len(jobs) <= _MOST_JOBS_FOR_ALL_PAIRS:
        machine[jobs] = _best_swaps(times[jobs], machine[jobs], machines, budget)
    else:
        jobs = jobs[np.argsort(times[jobs], kind="stable")]
        machine[jobs] = _paired_swaps(times[jobs], machine[jobs], machines, rng, budget)


def _best_swaps(times: Floats, machine: Ints, machines: int, budget: Budget) -> Ints:
    """Make the best swap or move of all until none helps."""
    loads, least_gain = sums(machine, times, machines), _LEAST_GAIN * float(times.max()) ** 2
    steps = best_swaps(times, machine, loads, least_gain, _MOST_STEPS)
    budget.charge(5e-6 + 1e-9 * (steps + 1) * (len(times) ** 2 + machines))
    return machine


def _paired_swaps(times: Floats, machine: Ints, machines: int, rng: np.random.Generator, budget: Budget) -> Ints:
    """Pair heavy machines with light ones and make each pair's best swap, round after round. `times` ascend."""
    count = len(times)
    # Each machine gets a dummy job of no time, so that a move is a swap.
    times, machine = np.concatenate([np.zeros(machines), times]), np.concatenate([np.arange(machines), machine])
    patience = int(np.clip(20_000 / count, 2, 25))
    stalled, least = 0, np.inf
    while stalled < patience and not budget.expired:
        budget.charge(6e-5 + 5e-8 * len(times))
        loads = sums(machine, times, machines)
        excess = loads - loads.mean()
        spread = float(excess @ excess)
        stalled, least = (0, spread) if spread < 0.95 * least else (stalled + 1, least)
        # A lone job that fills its machine has nothing to gain from any partner.
        busy = np.flatnonzero((np.bincount(machine) != 2) | (excess < -1e-3 * loads.mean()))
        order = busy[np.argsort(excess[busy] * rng.exponential(size=len(busy)))]
        pairs = len(order) // 2
        if pairs:
            light, heavy = order[:pairs], order[: -pairs - 1 : -1]
            _swap_in_pairs(times, machine, loads, heavy, rng.permutation(light) if stalled % 2 else light)
    return machine[machines:]


def _swap_in_pairs(times: Floats, machine: Ints, loads: Floats, heavy: Ints, light: Ints) -> None:
    machines, pairs = len(loads), len(heavy)
    group = np.full(machines, 2 * pairs, np.min_scalar_type(2 * pairs))
    group[light], group[heavy] = np.arange(pairs), pairs + np.arange(pairs)
    groups = group[machine]
    order = np.argsort(groups, kind="stable")
    starts = np.searchsorted(groups[order], np.arange(2 * pairs + 1))
    takers, givers = order[: starts[pairs]], order[starts[pairs] : starts[-1]]
    pair = groups[givers].astype(np.int64) - pairs
    difference = (loads[heavy] - loads[light])[pair]
    stride = 2 * times[-1]
    # The best partner is shorter by half the difference of the loads, so it is on one side or other of that time.
    above = np.searchsorted(groups[takers] * stride + times[takers], pair * stride + times[givers] - difference / 2)
    partners = takers[np.clip([above - 1, above], starts[pair], starts[pair + 1] - 1)]
    shifts = times[givers] - times[partners]
    gains = np.where(givers < machines, 0, shifts * (difference - shifts))
    gain = gains.max(axis=0)
    best = np.flatnonzero((gain == np.maximum.reduceat(gain, starts[pairs:-1] - starts[pairs])[pair]) & (gain > 0))
    best = best[np.unique(pair[best], return_index=True)[1]]
    partner = partners[gains[:, best].argmax(axis=0), best]
    machine[givers[best]] = light[pair[best]]
    real = partner >= machines
    machine[partner[real]] = heavy[pair[best[real]]]
