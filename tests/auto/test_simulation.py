"""The benchmarks' simulation of many workers."""

from itertools import pairwise

import pytest

import slc
from benchmarks.families import generate
from benchmarks.simulation import simulate
from slc.model.options import Options

INSTANCE = slc.Instance.from_dict(generate("transport", 14, 8, 4, 1))


@pytest.mark.parametrize("workers", [1, 3, 16])
def test_any_number_of_workers_proves_the_same_optimum_and_none_has_two_slices_at_once(workers):
    options = Options.parse({"gap": 0, "time_limit": 600})
    run = simulate(INSTANCE, options, workers)
    assert run.record.status(options) == "optimal"
    assert run.record.value == pytest.approx(slc.solve(INSTANCE, gap=0).value, rel=1e-6)
    slices = [each for each, _ in run.slices]
    assert min(workers, 2) <= len({each.worker for each in slices}) <= workers
    for worker in range(workers):
        assert all(a.end <= b.begin for a, b in pairwise(each for each in slices if each.worker == worker))
