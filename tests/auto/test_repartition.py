import numpy as np
import pytest

from slc.solvers.identical.local import repartition_kernel
from tests.support.kernels import uncompiled


def repartitioned(times, home, parts, kernel=repartition_kernel):
    home = np.array(home)
    found, _ = kernel.Repartition(24, 150, 10**6).improve(np.array(times, float), home, parts, np.ones(150))
    return home if found else None


def planted(seed, parts):
    return np.sort(np.random.default_rng(seed).dirichlet([3] * 4, size=parts).ravel())[::-1]


@pytest.mark.parametrize("seed", range(10))
def test_a_planted_even_partition_is_found_and_then_left_for_another(seed):
    times = planted(seed, 6)
    even = repartitioned(times, np.arange(24) % 6, 6)
    assert np.bincount(even, times) == pytest.approx([1] * 6)
    assert np.bincount(repartitioned(times, even, 6), times) != pytest.approx([1] * 6)


def test_it_finds_the_same_uncompiled():
    case = planted(1, 3), np.arange(12) % 3, 3
    assert repartitioned(*case, uncompiled(repartition_kernel)).tolist() == repartitioned(*case).tolist()


@pytest.mark.parametrize(
    ("times", "parts"), [([100, 1, 1], 2), ([1] * 24, 23), ([1, 1e-300, 1e-300], 2), ([0] * 24, 3)]
)
def test_times_that_cannot_be_even_give_a_whole_partition_or_none(times, parts):
    home = repartitioned(times, np.arange(len(times)) % parts, parts)
    assert home is None or set(home.tolist()) <= set(range(parts))
