"""The annealing by itself, with no bound and no exact search to cover for it."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest

import slc
from benchmarks import dates_oracle, sequence_families
from slc.budget import Budget
from slc.model.changeovers import changeover_times
from slc.model.options import Options
from slc.model.schedule import least_value
from slc.search.algorithm import NoSchedule
from slc.search.subproblem import Incumbent, Subproblem
from slc.solvers.sequence import changeover_tables, search, time_indexed
from slc.solvers.sequence.amounts import best_amounts
from slc.solvers.sequence.parameters import TimeIndexed
from slc.solvers.sequence.problem import SequenceProblem, Sequences
from slc.solvers.sequence.proving import Prover
from slc.solvers.sequence.solver import ANNEALING_STRATEGY, SequenceSolver
from slc.solvers.sequence.timetabling import Timetabler


@pytest.fixture(autouse=True)
def only_annealing(monkeypatch):
    """The verifier would drop a wrong record in silence, so here it fails the test."""
    verifier = search.timed_schedule_faults

    def no_faults(*arguments):
        assert verifier(*arguments) == []
        return []

    monkeypatch.setattr(Prover, "take_turn", lambda *_: None)
    monkeypatch.setattr(search, "timed_schedule_faults", no_faults)


def searched(data, work, *, slices=1, known=None, fresh=False):
    """The best schedule after so many slices. If `fresh`, each is in a new solver, as it may be on a service."""
    instance, options = slc.Instance.from_dict(data), Options.parse({})
    solver, waiting = SequenceSolver(instance, options), [Subproblem(bound=least_value(instance))]
    for _ in range(slices):
        if waiting:
            solver = SequenceSolver(instance, options) if fresh else solver
            outcome = solver.advance(waiting[0], Incumbent.of(known), Budget(time_left=60, work=work), 1)
            known = outcome.schedule or known
            waiting = [replace(part, state=json.loads(json.dumps(part.state))) for part in outcome.remaining]
    return known


def in_order(data, *pieces):
    timetabler = Timetabler(SequenceProblem(slc.Instance.from_dict(data)))
    jobs, machines, amounts = zip(*pieces, strict=True)
    return timetabler, timetabler.schedule(Sequences(np.array(jobs), np.array(machines), np.array(amounts, float)))


def hold_to_the_enumeration(seeds):
    """No plan is below the optimum, and nearly all reach it."""
    reached = []
    for seed in seeds:
        plant = dates_oracle.random_plant(seed)
        known = dates_oracle.best_value(plant)
        try:
            found = searched(plant, 0.004, slices=2)
        except (NoSchedule, slc.InputError):
            assert known == math.inf, seed
            continue
        value = found.value if found else math.inf
        assert value >= known - 1e-6 or not dates_oracle.is_on_the_grid(plant), seed
        reached += [value <= known + 1e-6] * (known < math.inf)
    assert sum(reached) >= 0.95 * len(reached) > 0


def test_tiny_plants_with_every_key_reach_their_optimum():
    hold_to_the_enumeration(range(8))


@pytest.mark.slow
def test_many_tiny_plants_reach_their_optimum():
    hold_to_the_enumeration(range(8, 1000))


@pytest.mark.parametrize("family", sequence_families.FAMILIES)
def test_a_search_goes_on_alike_in_any_process(family):
    plant = sequence_families.generate(family, 12, 4, 3, 1)
    here, elsewhere = (searched(plant, 0.001, slices=3, fresh=fresh) for fresh in (False, True))
    for field in ("jobs", "machines", "amounts", "starts"):
        assert getattr(here, field).tolist() == getattr(elsewhere, field).tolist()


def test_idle_workers_get_searches_with_random_numbers_of_their_own():
    instance = slc.Instance.from_dict(sequence_families.generate("stages", 18, 4, 3, 1))
    solver = SequenceSolver(instance, Options.parse({}))
    first = solver.advance(Subproblem(), Incumbent(), Budget(time_left=60, work=0.002), 3)
    assert [part.strategy for part in first.remaining] == ["main", ANNEALING_STRATEGY, ANNEALING_STRATEGY]
    assert len({part.state["stream"] for part in first.remaining}) == 3
    for part in first.remaining[:2]:
        parts = 3 if part.strategy == "main" else 2
        later = solver.advance(part, Incumbent.of(first.schedule), Budget(time_left=60, work=0.002), parts)
        assert [each.strategy for each in later.remaining] == [part.strategy]


def test_a_short_search_goes_on_from_the_incumbent(monkeypatch):
    monkeypatch.setattr("slc.solvers.sequence.solver.tidy", lambda *_: None)  # it would lengthen the short search
    plant = sequence_families.generate("orders", 60, 4, 4, 1)
    good, quick = searched(plant, 0.02), searched(plant, 0.0002)
    assert good.value < quick.value
    # Delayed, the good plan is still an incumbent whose order is worth more than a short search.
    delayed = replace(good, starts=good.starts + 1, value=2 * quick.value)
    assert searched(plant, 0.0002, known=delayed).value <= good.value


def test_of_plans_with_nothing_late_one_that_ends_soonest_is_given():
    jobs = [{"name": f"j{at}", "time": time, "due": 100} for at, time in enumerate([3, 3, 2, 2, 2, 7, 5])]
    found = searched({"machines": 2, "jobs": jobs}, 0.01)
    assert (found.value, found.makespan) == (0, 12)


def test_free_amounts_meet_an_equality_and_fill_the_time_before_a_break():
    machines = [{"name": "A", "breaks": [[4.25, 50]]}, {"name": "B", "ready": 1}]
    jobs = [{"name": "a", "on": ["A"], "pause": False}, {"name": "b", "on": ["B"], "rate": 0.5, "after": {"c": 0.5}}]
    jobs.append({"name": "c", "time": 2, "on": ["B"]})
    rows = [{"name": "mix", "terms": {"a": 1, "b": 1}, "min": 7.3, "max": 7.3}]
    found = searched({"machines": machines, "jobs": jobs, "constraints": rows}, 0.02)
    assert found.makespan == pytest.approx(3.5 + 2 * (7.3 - 4.25))


def test_the_lp_shares_a_split_job_so_that_least_is_late():
    machines = [{"name": "A"}, {"name": "B", "speed": 2, "breaks": [[0, 3]]}]
    data = {"machines": machines, "jobs": [{"name": "a", "min": 12, "max": 12, "split": True, "due": 1}]}
    timetabler, before = in_order(data, (0, 0, 10), (0, 1, 2))
    best = best_amounts(timetabler, 1.0, Budget(time_left=60))
    assert before.value == 9
    assert best.amounts.tolist() == pytest.approx([6, 6])


def test_steps_that_rounding_cannot_fit_to_an_equality_are_found():
    jobs = [{"name": name, "max": 900, "step": step, "release": 1} for name, step in (("a", 37), ("b", 61), ("c", 89))]
    rows = [{"name": "order", "terms": {"a": 1, "b": 1, "c": 1}, "min": 1001, "max": 1001}]
    found = searched({"machines": 1, "jobs": jobs, "constraints": rows}, 1e-4)
    assert found.amounts.sum() == 1001


def test_shifts_are_followed_as_far_as_a_plan_goes():
    data = {"begins": "2027-01-04T00:00", "time_unit": "h", "shifts": "Mon 08:00-09:00", "machines": 1}
    found = searched(data | {"jobs": [{"name": "a", "time": 150}, {"name": "b", "time": 0.5}]}, 0.002)
    assert found.makespan == 150 * 168 + 8.5


def test_an_order_that_contradicts_after_has_no_times():
    data = {"machines": 1, "jobs": [{"name": "a", "time": 1}, {"name": "b", "time": 2, "after": {"a": 3}}]}
    assert in_order(data, (1, 0, 1), (0, 0, 1))[1] is None
    assert in_order(data, (0, 0, 1), (1, 0, 1))[1].starts.tolist() == [0, 4]


@pytest.mark.parametrize("most_cells", [0, 1000], ids=["index", "tables"])
def test_the_kernels_find_the_changeovers_of_the_model(most_cells, monkeypatch):
    monkeypatch.setattr(changeover_tables, "_MOST_CELLS", most_cells)
    entries = [{"from": "a", "time": 3, "on": ["2"]}, {"families": ["a", "b"], "times": [[1, 2], [4, 0]]}]
    entries += [{"to": "c", "time": 5, "on": ["1", "2"]}, {"from": "c", "to": "c", "time": 6}, {"time": 7}]
    families = "aabbacbccaxxyaxcy"
    jobs = [{"name": f"j{at}", "time": 1, "family": family} for at, family in enumerate(families)]
    data = {"machines": 3, "jobs": jobs, "changeovers": entries}
    for machine in range(3):
        timetabler, found = in_order(data, *((job, machine, 1) for job in range(len(jobs))))
        instance = timetabler.problem.instance
        numbers = instance.families.of_jobs
        expected = changeover_times(instance, np.full(len(jobs) - 1, machine), numbers[:-1], numbers[1:])
        assert np.diff(found.starts).tolist() == [1, *(1 + expected[:-1])]


def tight_orders(**keys):
    """Thirty orders that fill three machines, each due when it ends there, and a cheap one that must make way."""
    times = np.random.default_rng(1).integers(5, 30, (3, 10))
    jobs = [
        {"name": f"j{at}", "time": time, "due": due, "weight": 9}
        for at, (time, due) in enumerate(
            zip(times.ravel().tolist(), times.cumsum(axis=1).ravel().tolist(), strict=True)
        )
    ]
    return {"machines": 3, "jobs": [*jobs, {"name": "cheap", "time": 25, "due": 25, "weight": 0.1}]} | keys


@pytest.mark.parametrize(
    "keys", [{}, {"begins": "2027-01-04T00:00", "time_unit": "h", "shifts": "Mon-Fri 01:00-24:00"}]
)
def test_the_time_indexed_lp_puts_last_the_order_that_must_make_way(keys):
    problem = SequenceProblem(slc.Instance.from_dict(tight_orders(**keys)))
    assert time_indexed.suits_time_indexing(problem)
    shares = time_indexed.solve_time_indexed(problem, Budget(time_left=60)).started
    assert shares[:, -1] == pytest.approx(1)
    assert 30 in time_indexed.rounded_order(shares, np.random.default_rng(1))[-3:]


def test_cycles_from_the_time_indexed_lp_go_on_alike_in_any_process(monkeypatch):
    orders = []
    monkeypatch.setattr(TimeIndexed, "cycle_steps", 100)
    monkeypatch.setattr(TimeIndexed, "steps", 40)
    monkeypatch.setattr(
        "slc.solvers.sequence.solver.rounded_order",
        lambda *arguments: orders.append(time_indexed.rounded_order(*arguments)) or orders[-1],
    )
    here, elsewhere = (searched(tight_orders(), 0.005, slices=3, fresh=fresh) for fresh in (False, True))
    assert orders
    assert (here.jobs.tolist(), here.starts.tolist()) == (elsewhere.jobs.tolist(), elsewhere.starts.tolist())


def test_a_deadline_that_fits_no_step_leaves_the_search_without_the_lp():
    plant = tight_orders()
    plant["jobs"][0] |= {"release": 3, "deadline": 4}
    problem = SequenceProblem(slc.Instance.from_dict(plant))
    assert time_indexed.solve_time_indexed(problem, Budget(time_left=60)) is None


def test_the_time_indexed_bound_is_never_above_the_optimum_and_often_near_it(monkeypatch):
    shares = []
    for seed in range(40):
        rng = np.random.default_rng(seed)
        monkeypatch.setattr(TimeIndexed, "steps", int(rng.integers(5, 60)))
        limits = {"time": (1, 9), "due": (0, 9), "weight": (0, 5), "release": (0, 5), "setup": (0, 3)}
        jobs = [{"name": f"j{at}"} | {key: int(rng.integers(*x)) for key, x in limits.items()} for at in range(4)]
        machines = [{"name": "A"}, {"name": "B"} | ({"ready": 1, "breaks": [[3, 5]]} if seed % 3 == 0 else {})]
        plant = {"machines": machines, "jobs": jobs, "constraints": [], "objective": "tardiness"}
        found = time_indexed.solve_time_indexed(SequenceProblem(slc.Instance.from_dict(plant)), Budget(time_left=60))
        if found and (best := dates_oracle.best_value(plant)):
            shares.append(found.bound / best)
    assert max(shares) <= 1
    assert np.median(shares) > 0.8


def test_the_closest_jobs_are_those_with_the_shortest_changeovers_and_give_valid_splices():
    times, names = np.random.default_rng(1).permutation(2500).reshape(50, 50) / 100, [f"j{at}" for at in range(50)]
    plant = {
        "machines": 1,
        "jobs": [{"name": name, "time": 5, "due": 8 * at} for at, name in enumerate(names)],
        "changeovers": [{"families": names, "times": times.tolist()}],
    }
    problem = SequenceProblem(slc.Instance.from_dict(plant))
    np.fill_diagonal(times, np.inf)
    assert problem.closest[problem.family].tolist() == np.argsort(times)[:, :12].tolist()
    assert sorted(searched(plant, 0.005).jobs.tolist()) == list(range(50))
