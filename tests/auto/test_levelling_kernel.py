import numpy as np
import pytest

from slc.solvers.identical.local import levelling_kernel
from tests.support.kernels import uncompiled


def squares(times, machine):
    return (np.bincount(machine, times) ** 2).sum()


def neighbours(machine, machines):
    for job in range(len(machine)):
        for target in range(machines):
            yield np.where(np.arange(len(machine)) == job, target, machine)
        for other in range(job):
            swapped = machine.copy()
            swapped[[job, other]] = machine[[other, job]]
            yield swapped


@pytest.mark.parametrize("kernel", [levelling_kernel, uncompiled(levelling_kernel)], ids=["built", "uncompiled"])
def test_each_step_is_the_best_of_all_swaps_and_moves(kernel):
    rng = np.random.default_rng(1)
    for _ in range(10):
        machines = int(rng.integers(2, 6))
        times, machine = rng.random(9), rng.integers(0, 2, 9)
        loads, steps = np.bincount(machine, times, machines), 1
        while steps:
            best = min(squares(times, neighbour) for neighbour in neighbours(machine, machines))
            steps = kernel.best_swaps(times, machine, loads, 1e-12, 1)
            assert squares(times, machine) == pytest.approx(best)
            assert loads == pytest.approx(np.bincount(machine, times, machines))
