"""Packing jobs of given times."""

import numpy as np
import pytest

from benchmarks.families import generate
from slc.solvers.common.packing import list_schedule
from slc.solvers.identical.local.refilling import RefillParams
from tests.auto.strategies import run_strategy


@pytest.mark.parametrize("machines", [3, 250])
@pytest.mark.parametrize("spread", [0, 0.2, 3])
@pytest.mark.parametrize("longest_first", [True, False])
def test_list_scheduling_gives_each_job_the_emptiest_machine(machines, spread, longest_first):
    rng = np.random.default_rng(1)
    times, loads = np.round(10 * rng.lognormal(0, spread, 2000)), rng.integers(30, size=machines).astype(float)
    order, machine = np.argsort(-times) if longest_first else rng.permutation(2000), np.zeros(2000, np.int64)
    list_schedule(times, order, loads, machine)
    for job in order:
        assert machine[job] == loads.argmin()
        loads[machine[job]] += times[job]


def test_refilling_alone_shortens_a_schedule_with_no_lp_and_then_ends(monkeypatch):
    monkeypatch.setattr(RefillParams, "fewest_rows", 0)
    steps = [(each.makespan, each.lps) for each in run_strategy(generate("linked", 60, 20, 8, 1), "refilling", 2)]
    assert steps[-1][0] < steps[0][0]
    assert steps[-1][1] == steps[0][1]
