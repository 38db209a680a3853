import random
from itertools import combinations, islice

import numpy as np
import pytest

from slc.budget import Budget
from slc.solvers.identical.fixed.exact_fits import dive, exact_sets
from tests.auto.strategies import run_strategy


def cut_in_three(machines, capacity, seed):
    rng = random.Random(seed)
    cuts = (sorted(rng.sample(range(1, capacity), 2)) for _ in range(machines))
    return [time for first, second in cuts for time in (first, second - first, capacity - second)]


@pytest.mark.parametrize("seed", range(20))
def test_a_few_jobs_get_every_set_and_a_cover_if_there_is_one(seed):
    rng = np.random.default_rng(seed)
    sizes = rng.integers(1, 9, 9)
    capacity = int(sizes.sum()) // 3
    expected = [members for members in combinations(range(9), 3) if sizes[list(members)].sum() == capacity]
    sets = exact_sets(sizes, capacity, rng)
    assert sorted(tuple(sorted(members)) for members in sets.tolist()) == expected
    cover = dive(sets, 9, rng, Budget(time_left=60))
    exists = any(len({*a, *b, *c}) == 9 for a, b, c in combinations(expected, 3))
    assert sorted(cover.ravel()) == list(range(9)) if exists else cover is None


def test_exact_fits_alone_pack_150_jobs_that_were_cut_from_full_machines():
    records = run_strategy({"machines": 50, "times": cut_in_three(50, 1500, 1)}, "exact-fits", 2)
    makespans = [record.makespan for record in islice(records, 200)]
    assert makespans[0] > 1500 == makespans[-1]
