import csv

import numpy as np
import pytest

import slc
from benchmarks.families import generate
from benchmarks.oracle_cases import rescaled
from tests.algorithms.building import EXACT, GENERAL, SECTION_5_2, instance, solve
from tests.support.shared import DATA, needs_data

EDGES = {
    "no constraints": (instance(2, jobs=3), 0),
    "an answer of zero": (instance(2, ([1, -1], -2, 5), ([1, 1], None, 4), ([0, 1], 0, None)), 0),
    "a job in no row": (instance(2, ([1, 0, 0], 3, None), ([1, 1, 0], 4, None), ([0, 1, 0], None, 9)), 3),
    "an empty row": (instance(2, ([0, 0], -1, 0), ([1, 1], 4, None), ([1, 0], None, 1)), 3),
    "a repeated row": (instance(2, *[([1, 1, 1], 6, None)] * 3), 3),
    "dependent equalities": (
        instance(2, ([0.1, 0.1, 0], 0.3, 0.3), ([0, 0.2, 0.2], 0.6, 0.6), ([0.1, 0.1 + 0.2, 0.2], 0.9, 0.9)),
        2,
    ),
    "sides that agree only to rounding": (instance(2, ([1, 1], 0.3, 0.3), x1=(0.1, 0.1), x2=(0.2, 0.2)), 0.2),
    "thirds to ten digits": (instance(3, ([1, 1, 1], 1, 1), **{f"x{j}": (0, 0.3333333333) for j in (1, 2, 3)}), 1 / 3),
    "a million machines": (SECTION_5_2 | {"machines": 10**6}, 2.5),
    "many identical jobs": (instance(4, *[([1] * 200, 8, None)] * 3), 2),
    "many identical fixed times": ({"machines": 4, "times": [7] * 200}, 350),
    "negative coefficients and sides": (instance(2, ([-1, -2], None, -9), ([1, -1], -3, -3), ([-1, 0], -5, None)), 4),
    "a trace row": (instance(2, ([1, 1, 0], 10, None), ([0, 0, 1], 1e-12, None), ([0, 1, 1], None, 9)), 5),
    "a trace job that drives a long one": (instance(2, ([-1e12, 1, 0], 0, None), x1=(3e-12, None), x3=(1, 1)), 3),
    "a vast coefficient on a capped job": (instance(2, ([1e12, 1, 1], 9, None), x1=(0, 1e-12), x2=(0, 3)), 5),
    "a minute coefficient that must carry the row": (instance(2, ([1, 1e-12, 0], 3, None), x1=(0, 1), x3=(1, 1)), 2e12),
    "caps past 1e30": (instance(2, ([1, 1], 4, 1e300), x1=(0, 1e30), x2=(0, 1e308)), 2),
    "demands past 1e30": (instance(2, ([1, 1], 4e40, None), x1=(0, 1e40), x2=(1, None)), 3e40),
    "a chain that multiplies": (
        {"machines": 2, "A": (np.eye(4) - 1e9 * np.eye(4, k=-1)).tolist(), "b": [1, 0, 0, 0]},
        1e27,
    ),
}


@pytest.mark.parametrize("algorithm", GENERAL)
@pytest.mark.parametrize("edge", EDGES)
def test_an_edge_gets_its_optimum_or_the_promised_ratio(edge, algorithm):
    data, optimum = EDGES[edge]
    result = solve(data, algorithm)
    assert result.warnings == []
    assert optimum * (1 - 1e-7) <= result.makespan <= result.guarantee * optimum * (1 + 1e-7)
    assert result.lower_bound <= optimum * (1 + 1e-9)
    assert result.status == "optimal" or algorithm not in EXACT


@pytest.mark.parametrize("algorithm", GENERAL)
@pytest.mark.parametrize("factor", [1e-9, 3e-5, 7e6, 1e12])
def test_units_do_not_matter(factor, algorithm):
    plain = solve(SECTION_5_2, algorithm)
    for time_scale, row_scales in ((factor, [1, 1, 1]), (1, [1, factor, 1]), (factor, [1e12, 1e-9, factor])):
        result = solve(rescaled(SECTION_5_2, time_scale, row_scales), algorithm)
        assert (result.status, result.makespan / time_scale) == (plain.status, pytest.approx(plain.makespan))


@pytest.mark.parametrize(
    ("data", "place"),
    [
        (instance(2, ([1e-300, 1e-300], 1e300, None)), "constraint 'r1'"),
        (instance(2, ([1e300, 1e300], 1e-300, None)), "constraint 'r1'"),
        ({"machines": 2, "times": [1e308] * 3}, "jobs"),
    ],
)
def test_times_that_no_float_can_hold_are_refused(data, place):
    with pytest.raises(slc.InputError, match="unit of time") as refusal:
        solve(data)
    assert refusal.value.place == place


@pytest.mark.parametrize("algorithm", GENERAL)
def test_a_schedule_explains_itself_and_does_no_needless_work(algorithm):
    result = solve(instance(3, ([1, 0, 0], 9, None), ([0, 1, 4], 8, 50), ([1, 1, 1], None, 40)), algorithm)
    values = {row.name: (row.value, row.binding) for row in result.constraints}
    assert values["r1"] == (pytest.approx(9), True)
    assert values["r2"] == (pytest.approx(8), True)
    assert values["r3"] == (pytest.approx(sum(job.time for job in result.schedule)), False)


@pytest.mark.parametrize("algorithm", ["auto", pytest.param("ptas", marks=pytest.mark.system), "combined"])
@pytest.mark.parametrize("sides", [{"min": 1e-11}, {"min": 1e-11, "max": 1e-11}])
def test_a_trace_row_among_thousands_of_jobs_is_met_and_costs_nothing(sides, algorithm):
    data = generate("cover", 3500, 5, 20, 1)
    plain = solve(data, algorithm, gap=0.01)
    idle = [job.job for job in plain.schedule if not job.time]
    data["constraints"].append({"name": "trace", "terms": {idle[0]: 1, idle[1]: 2}} | sides)
    result = solve(data, algorithm, gap=0.01)
    assert (result.warnings, result.stopped_by) == ([], None)
    assert result.lower_bound == pytest.approx(plain.lower_bound, rel=0.01)
    assert result.makespan <= result.lower_bound * result.guarantee / 0.99


@needs_data
def test_every_public_file_gives_its_outcome_its_makespan_and_its_bound():
    with (DATA / "expected.csv").open() as listing:
        files = [row for row in csv.DictReader(listing) if row["outcome"] != "refused"]
    assert files
    for row in files:
        given = slc.read(DATA / row["file"], machines=1)
        one, five = slc.solve(given, algorithm="single-machine"), slc.solve(given, algorithm="combined", machines=5)
        assert (one.status, one.warnings, five.warnings) == (row["outcome"], *[list(given.warnings)] * 2), row["file"]
        if row["outcome"] == "optimal":
            assert one.makespan == pytest.approx(float(row["makespan_1_machine"]), rel=1e-7), row["file"]
            assert five.lower_bound == pytest.approx(float(row["preemptive_bound_5_machines"]), rel=1e-7), row["file"]
