import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import slc
from benchmarks import oracle
from benchmarks.families import FAMILIES, generate
from benchmarks.oracle import disagreements
from benchmarks.oracle_cases import Case, draw_case, draw_instance, rescaled
from benchmarks.oracle_truth import promised_ratio
from tests.algorithms.building import EXACT, GENERAL, SECTION_5_2, solve, solve_in_pieces
from tests.algorithms.rational import exact_optimum

# Hypothesis's own draws favour the degenerate; a seeded generator gives the typical.
randoms = st.randoms(use_true_random=False) | st.integers(0, 2**32).map(random.Random)


def seeded(examples, strategy):
    """Run a test on this many examples in `make test-system`, and on a quarter as many in `make test`."""

    def sweep(test):
        @pytest.mark.parametrize("count", [examples // 4, pytest.param(examples, marks=pytest.mark.system)])
        def run(count):
            settings(max_examples=count, derandomize=True, deadline=None, database=None)(given(strategy)(test))()

        return run

    return sweep


@seeded(120, randoms.map(draw_case))
def test_every_algorithm_keeps_its_promise_or_is_refused(case):
    for name, options in oracle.VARIANTS.items():
        ratio = oracle.promise(case, options)
        if ratio is None:
            with pytest.raises(slc.InputError, match="does not apply"):
                solve(case.given, **options)
        else:
            assert list(disagreements(case, solve(case.given, **options).to_dict(), ratio)) == [], name


@seeded(30, randoms.map(draw_case))
def test_tiny_slices_shared_between_engines_keep_every_promise(case):
    for name, options in oracle.VARIANTS.items():
        if ratio := oracle.promise(case, options):
            result = solve_in_pieces(case.given, work=1e-3 if "exhaustive" in options else 1e-4, **options)
            assert list(disagreements(case, result.to_dict(), ratio)) == [], name


@pytest.mark.parametrize("family", FAMILIES)
def test_searches_that_must_branch_end_on_the_optimum_and_never_claim_more_on_the_way(family):
    data = generate(family, 6, 4, 3, 1)
    case = Case(data, data, 1.0)

    def bound_is_true(record, waiting):
        assert (record.lower_bound or 0) <= case.optimum * (1 + 1e-9)

    for algorithm in [*EXACT, "ptas"]:
        result = solve_in_pieces(data, algorithm=algorithm, epsilon=0.001, on_slice=bound_is_true)
        assert list(disagreements(case, result.to_dict(), promised_ratio(data, algorithm, 0.001))) == [], algorithm


@seeded(60, randoms)
def test_renaming_reordering_rescaling_and_a_redundant_row_keep_the_answer(rng):
    data = draw_instance(rng)
    names = {job["name"]: f"ünï {9 - index}" for index, job in enumerate(data["jobs"])}
    jobs = [job | {"name": names[job["name"]]} for job in data["jobs"]]
    rows = [row | {"terms": {names[job]: a for job, a in row["terms"].items()}} for row in data["constraints"]]
    demands = [row for row in rows if "min" in row]
    summed = {job["name"]: sum(row["terms"].get(job["name"], 0) for row in demands) for job in jobs}
    rows.append({"name": "redundant", "terms": summed, "min": sum(row["min"] for row in demands) - rng.choice([0, 1])})
    rng.shuffle(jobs)
    rng.shuffle(rows)
    scale, *row_scales = (10 ** rng.uniform(-9, 12) for _ in range(1 + len(rows)))
    changed = rescaled(data | {"jobs": jobs, "constraints": rows}, scale, row_scales)
    for algorithm in EXACT:
        before, after = solve(data, algorithm), solve(changed, algorithm)
        assert after.status == before.status != "unknown"
        assert (after.makespan or 0) / scale == pytest.approx(before.makespan or 0, rel=1e-6)


@seeded(100, st.integers(0, 2**32).map(random.Random))
def test_no_claim_is_false_when_one_number_is_vast_or_minute(rng):
    data = draw_instance(rng)
    factor = 2.0 ** rng.choice([-40, -30, -20, 20, 30, 40])
    item = rng.choice(data["constraints"] or data["jobs"])
    if item.get("terms") and rng.random() < 0.7:
        item["terms"][rng.choice(list(item["terms"]))] *= factor
    else:
        item |= {key: item[key] * factor for key in ("min", "max") if key in item}
    data["machines"] = min(data["machines"], 2)
    optimum = exact_optimum(data)
    for algorithm in GENERAL:
        result = solve(data, algorithm)
        assert result.status != "unknown"
        # What is infeasible only by a hair may get a schedule within the tolerance, which `solve` has verified.
        if optimum is not None:
            assert result.status != "infeasible"
            assert result.lower_bound <= optimum * (1 + 1e-9)
            assert result.makespan <= result.guarantee * optimum * (1 + 1e-6)


@pytest.mark.parametrize(
    ("lie", "complaint"),
    [
        ({"lower_bound": 3.3334}, "lower bound"),
        ({"guarantee": None}, "guarantee"),
        ({"status": "infeasible"}, "status"),
        ({"makespan": 3.5}, "not within"),
    ],
)
def test_the_oracle_catches_a_lie(lie, complaint):
    result = solve(SECTION_5_2).to_dict() | lie
    assert any(complaint in fault for fault in disagreements(Case(SECTION_5_2, SECTION_5_2, 1.0), result, 1))


def test_the_oracle_command_reports_its_count_and_each_worst_ratio(capsys):
    assert oracle.main(["--instances", "3"]) == 0
    printed = capsys.readouterr().out
    assert "3 instances" in printed
    assert all(name in printed for name in oracle.VARIANTS)
