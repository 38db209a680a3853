"""The bound from each machine's knapsack, against enumeration and against proved optima."""

import itertools

import numpy as np
import pytest

import slc
from benchmarks import families
from slc.model.options import Options
from slc.solvers.plant import loading_kernel
from slc.solvers.plant.parameters import Effort, LoadingParams, Sizes
from tests.plant.test_slices import in_slices
from tests.support.kernels import uncompiled


def most_earned(figures, worth, fees, room):
    best = 0.0
    for chosen in map(np.flatnonzero, itertools.product([0, 1], repeat=len(worth))):
        left, earned = room - figures[chosen, 1].sum(), (worth * figures[:, 0] - fees)[chosen].sum()
        if left < 0:
            continue
        for hourly, hours in sorted(((worth[j] * figures[j, 3], figures[j, 2]) for j in chosen), reverse=True):
            earned, left = earned + max(hourly, 0) * min(hours, left), left - min(hours, left)
        best = max(best, earned)
    return best


@pytest.mark.parametrize("compiled", [True, False])
def test_a_knapsack_is_exact_and_errs_upwards_when_it_runs_out_of_nodes(compiled):
    kernel = loading_kernel if compiled else uncompiled(loading_kernel)
    for seed in range(150):
        random = np.random.default_rng(seed)
        least, setup, extra = random.integers(0, 4, (3, 6)) / 3
        rate, room = random.integers(1, 4, 6), random.integers(0, 12) / 2 + 0.01
        figures = np.column_stack([least, setup + least / rate, extra, rate])
        worth, fees = random.integers(-1, 5, 6) / 7, random.integers(-2, 4, 6) / 7
        truth, earned = most_earned(figures, worth, fees, room), np.zeros((2, 1))
        for nodes, out in zip((1000, 2), earned, strict=True):
            knapsacks = kernel.Knapsacks(np.array([0, 6]), np.arange(6), figures, nodes)
            knapsacks.solve(worth, fees, np.array([room]), out, np.zeros(6))
        assert earned[0, 0] == pytest.approx(truth, abs=1e-12), seed
        assert earned[1, 0] >= truth - 1e-12, seed


@pytest.mark.parametrize(("family", "size"), [("foundry", (20, 4, 6)), ("unrelated", (16, 0, 6))])
def test_whole_set_ups_raise_the_bound_but_not_beyond_the_optimum(family, size, monkeypatch):
    instance = slc.Instance.from_dict(families.generate(family, *size, 1))
    best = slc.solve(instance).value
    monkeypatch.setattr(Sizes, "listed_pairs", 0)
    monkeypatch.setattr(Sizes, "master_groups", 2)
    monkeypatch.setattr(Effort, "turn", 0.02)
    raised, _, _ = in_slices(instance, Options(gap=0), workers=1, most=2)
    monkeypatch.setattr(LoadingParams, "pieces_per_machine", 0)
    plain, _, _ = in_slices(instance, Options(gap=0), workers=1, most=2)
    assert plain.lower_bound < raised.lower_bound <= best
