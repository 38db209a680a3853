"""Lower the sum of the squares of the machines' loads, by the best of all swaps and moves."""

import cython

if cython.compiled:
    from cython.cimports.slc.kernels.types import ConstFloats, Floats, Int, Ints
else:
    from slc.kernels.types import ConstFloats, Floats, Int, Ints


@cython.cfunc
@cython.inline
@cython.nogil
def _gain(shift: float, difference: float) -> float:
    """Half the fall in the sum of squares, if `shift` goes to a machine whose load is less by `difference`."""
    return shift * (difference - shift)


@cython.cfunc
@cython.nogil
def _emptiest(loads: Floats) -> Int:
    least: Int = 0
    for index in range(len(loads)):
        if loads[index] < loads[least]:
            least = index
    return least


def best_swaps(times: ConstFloats, machine: Ints, loads: Floats, least_gain: float, most_steps: Int) -> Int:
    """Write to `machine` and `loads` until no step gains more than `least_gain`. Gives the number of steps made."""
    steps: Int = 0
    with cython.nogil:
        while steps < most_steps:
            best: float = least_gain
            giver: Int = -1
            taker: Int = -1  # the job that comes back, or -1 for a move to the emptiest machine
            emptiest = _emptiest(loads)
            for job in range(len(times)):
                load = loads[machine[job]]
                for other in range(job):
                    gain = _gain(times[job] - times[other], load - loads[machine[other]])
                    if gain > best:
                        best, giver, taker = gain, job, other
                gain = _gain(times[job], load - loads[emptiest])
                if gain > best:
                    best, giver, taker = gain, job, -1
            if giver < 0:
                break
            source, target, shift = machine[giver], emptiest, times[giver]
            if taker >= 0:
                target, shift = machine[taker], shift - times[taker]
                machine[taker] = source
            machine[giver] = target
            loads[source] -= shift
            loads[target] += shift
            steps += 1
    return steps
