"""The switches of benchmarks/ablation.py still fit the solver, and its tables say what the solves did."""

from dataclasses import replace

import pytest

import slc
from benchmarks import ablation_report
from benchmarks.ablation_report import Case, Outcome
from benchmarks.families import generate
from benchmarks.switches import SWITCHES
from slc.solvers.identical.first_lp.choice import FirstLpParams
from slc.solvers.identical.reserves import ReserveParams

# An instance, limits of the first LP under which it counts as large, and switches that it reaches.
NOT_SMALL = {"most_jobs_direct": 0, "most_rows_sifted": 0, "most_rows_sifted_if_small": 0}
NO_SIMPLEX = NOT_SMALL | {"most_cells_simplex_first": 0}
REACHING = [
    (("transport", 30, 12, 6), {}, "annealing best-swaps partitions"),
    (("transport", 60, 30, 15), {}, "by-job by-machine counting"),
    (("blend", 60, 30, 15), {}, "rising-by-job rising-by-machine rising-partitions cut-pool short-jobs cone-limits"),
    (("blend", 60, 30, 15), {}, "exchange-move relevel-move repartition-move tableau"),
    (("linked", 1000, 200, 50), {}, "paired-swaps refilling restriction sifting smoothing"),
    (("cover", 60, 30, 15), NOT_SMALL, "stretching simplex-first capped-lp"),
    (("cover", 60, 30, 15), NO_SIMPLEX, "interior-point repacking priced-packing"),
    (("linked", 600, 3, 20), {}, "whole-steps"),
    (("cover", 60, 30, 15), NO_SIMPLEX | {"most_interior_step_work": 0}, "first-order retiming"),
    (("triplets", 30, 0, 10), {}, "exact-fits"),
    (("fixed", 20, 10, 8), {}, "refilling-fixed patterns pattern-seeds twin-jobs"),
    (("foundry", 30, 10, 5), {}, "dive levelling pair-fixing"),
    (("fleet", 100, 20, 10), {}, "plant-annealing configurations"),
    (("cheapest", 1600, 30, 20), {}, "balance cheap-pieces plant-smoothing"),
    (("unrelated", 100, 0, 10), {}, "shortening"),
    (("alike", 7, 3, 3), {}, "symmetry"),
    (("lines", 7, 3, 3), {}, "tightening"),
]
CASES = {name: (size, limits) for size, limits, names in REACHING for name in names.split()}


class Enough(Exception):  # noqa: N818
    """Ends a solve that has shown what was asked."""


def stop():
    raise Enough


@pytest.mark.parametrize("name", SWITCHES)
def test_a_heuristic_is_reached_and_its_stand_in_runs(name, monkeypatch):
    (size, limits), switch = CASES[name], SWITCHES[name]
    instance, stood_in = slc.Instance.from_dict(generate(*size, 1)), []
    monkeypatch.setattr("slc.driver._SLICE_WORK", 0.01)
    monkeypatch.setattr(ReserveParams, "first_age", 0)
    for key, value in limits.items():
        monkeypatch.setattr(FirstLpParams, key, value)

    def stand_in(*args, **named):
        result = switch.stand_in(*args, **named)
        stood_in.append(name)
        return result

    with switch.watched(stop), pytest.raises(Enough):
        slc.solve(instance, time_limit=60)
    # What the stand-in returns must serve for the rest of its slice.
    with replace(switch, stand_in=stand_in).off(), pytest.raises(Enough):
        slc.solve(instance, time_limit=60, on_progress=lambda _: stood_in and stop())


def test_the_tables_give_ratios_to_the_whole_solver_beside_its_own_spread():
    case = Case("small", "a", time_limit=3.9, gap=1e-4)
    outcomes = {
        case: Outcome("optimal", 0.4, 0.1, 10, 10),
        case._replace(seed=1): Outcome("optimal", 1.9, 0.1, 10, 10),
        case._replace(off="dive"): Outcome("feasible", 3.95, 0.3, 10, 9.9),
    }
    row = "| `dive` | `small` | 1 | 0 (1) | 4.00 (0.50 to 2.00) | 100.00 (1.00) |"
    lines = ablation_report.tables(outcomes).splitlines()
    assert lines[2] == f"{row} 2.00 (1.00) | `a`: 1.000% (0.40 s, 1.90 s) |"
    assert lines[-1] == row
    assert list(ablation_report.faults(outcomes)) == []
    outcomes[case._replace(off="balance")] = Outcome("optimal", 1, 0.1, 11, 11)
    assert ["is above a schedule of 10" in fault for fault in ablation_report.faults(outcomes)] == [True]
