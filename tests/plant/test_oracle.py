"""The quick part of benchmarks/oracle.py."""

import itertools
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import slc
from benchmarks import oracle, oracle_cases, oracle_truth


@pytest.mark.parametrize(
    "seeds",
    [
        range(40),
        pytest.param(range(40, 90), marks=pytest.mark.system),
        pytest.param(range(90, 2000), marks=pytest.mark.slow),
    ],
)
def test_random_plants_agree_with_the_oracle(seeds):
    judged = {seed: oracle.judge_plant(seed) for seed in seeds}
    assert {seed: faults for seed, (_, faults) in judged.items() if faults} == {}
    counts = Counter(status for status, _ in judged.values())
    assert counts["optimal"] > len(seeds) / 2
    assert counts["infeasible"] > len(seeds) / 10
    assert counts.keys() <= {"optimal", "infeasible", "refused"}


@pytest.mark.parametrize("seeds", [range(40), pytest.param(range(40, 1500), marks=pytest.mark.slow)])
def test_whole_times_that_fit_exactly_agree_with_an_enumeration(seeds):
    """A bound must not be too high by even 1e-11 here."""
    choices = np.array(list(itertools.product(range(3), repeat=8)))
    for seed in seeds:
        random = np.random.default_rng(seed)
        times = random.integers(2, 10, (8, 3))[:, [0, 1, 1 + seed % 2]]
        optimum = np.max([(choices == at) @ times[:, at] for at in range(3)], axis=0).min()
        jobs = [{"name": f"j{at}", "time": dict(zip("ABC", own, strict=True))} for at, own in enumerate(times.tolist())]
        result = slc.solve(slc.Instance.from_dict({"machines": list("ABC"), "jobs": jobs}), gap=1e-4 * (seed % 3 > 0))
        assert (result.status, result.value) == ("optimal", optimum), seed


def test_the_two_oracles_agree():
    for seed in range(6):
        data = oracle_cases.draw_plant(seed)
        assert oracle_truth.by_enumeration(data) == pytest.approx(oracle_truth.by_milp(data), abs=1e-5)


def test_the_oracle_notices_false_claims():
    result = slc.solve(slc.Instance.from_dict({"machines": 1, "jobs": [{"name": "a", "time": 2, "setup": 1}]}))
    assert oracle.false_claim(result, 1, 3) is None
    assert "bound" in oracle.false_claim(result, 1, 2.9)
    assert "value" in oracle.false_claim(result, 1, 3.1)
    assert "infeasible" in oracle.false_claim(replace(result, status="infeasible"), 1, 3)
