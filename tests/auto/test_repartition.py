import numpy as np
import pytest

from slc.solvers.identical.local.repartition import even_partitions


def totals(times, partitions):
    return (partitions[..., None] >> np.arange(len(times)) & 1) @ times


@pytest.mark.parametrize("seed", range(10))
def test_a_planted_even_partition_comes_first_and_every_partition_has_each_job_once(seed):
    times = np.sort(np.random.default_rng(seed).dirichlet([3] * 4, size=6).ravel())[::-1]
    partitions = even_partitions(times, 6)
    assert totals(times, partitions)[0] == pytest.approx([1] * 6)
    assert (partitions.sum(axis=1) == 2**24 - 1).all()
    assert (np.bitwise_or.reduce(partitions, axis=1) == 2**24 - 1).all()


@pytest.mark.parametrize(
    ("times", "parts", "found"),
    [([100, 1, 1], 2, 0), ([1, 1, 1], 2, 3), ([1] * 24, 23, 0), ([1, 1e-300, 1e-300], 2, 0)],
)
def test_times_that_cannot_be_even_give_whole_partitions_or_none(times, parts, found):
    partitions = even_partitions(np.array(times, float), parts)
    assert partitions.shape == (found, parts)
    assert (partitions.sum(axis=1) == 2 ** len(times) - 1).all()
