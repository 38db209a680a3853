from itertools import permutations

import numpy as np
import pytest

from slc.solvers.identical.local import pricing_kernel
from tests.support.kernels import uncompiled


@pytest.mark.parametrize("kernel", [pricing_kernel, uncompiled(pricing_kernel)], ids=["built", "uncompiled"])
def test_the_annealing_ends_at_the_cheapest_packing_and_knows_its_cost(kernel):
    rng = np.random.default_rng(1)
    times, shortening, lengthening = np.sort(rng.random(6)), rng.random(6), rng.random(6)
    machine, target = np.arange(6) // 2, times.sum() / 3

    def cost(homes):
        held = np.array(homes) == np.arange(3)[:, None]
        excesses = held @ times - target
        return sum(
            excess * shortening[jobs].min() if excess > 0 else -excess * min(0.5, *lengthening[jobs])
            for excess, jobs in zip(excesses, held, strict=True)
        )

    least = min(map(cost, set(permutations(machine.tolist()))))
    packing = kernel.PricedPacking(times, shortening, lengthening, machine, 3, target, 0.5)
    for temperature in (0.1, 0.03, 0.01, 0):
        assert packing.anneal(rng.random(900), 5, temperature) == pytest.approx(cost(machine))
    assert cost(machine) == pytest.approx(least)
