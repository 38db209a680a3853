"""Each strategy goes on from the state that an earlier release stored.

In a whole run, the first strategy to finish hides what the others make of their states. So here each runs alone.
"""

import math
from collections import deque
from itertools import islice

import pytest
import sqlalchemy as sa

import slc
from slc.budget import Budget
from slc.engine import Engine
from slc.model.options import Options
from slc.search.record import SearchRecord
from slc.search.subproblem import Incumbent, Subproblem
from slc_migrations import upgrade
from slc_models.settings import Settings
from slc_models.storage import codec
from slc_models.store import Store
from tests.releases.recordings import RELEASES, answers, restore

HEURISTICS = ("local", "patterns", "refilling", "repacking", "heuristics", "exact-fits", "annealing")
# These end on their own, or hand over to other strategies. test_stores.py resumes them.
PASSING = ("counting", "start", "reserves")
CASES = [
    (release, name, strategy)
    for release in RELEASES
    for name, noted in answers(release)["runs"].items()
    for strategy in noted.get("strategies", ())
    if strategy not in PASSING
]
# What a slice may do: next to nothing, and as much as in a real run.
MOMENT, SLICE = 1e-9, 0.05


class Stopped:
    """One strategy's part of a recorded run, as today's code reads it."""

    def __init__(self, store, then, strategy):
        def rows(table, column="run_id"):
            with store.database.read() as sql:
                query = sa.text(f"SELECT * FROM {table} WHERE {column} = :id")
                return sql.execute(query, {"id": then["run"]["id"]}).mappings().all()

        self.then = then
        self.options = Options.parse(then["run"]["options"])
        self.engine = Engine(slc.Instance.from_dict(then["instance"]), self.options)
        stored = [codec.Stored(row.format, row.data) for row in rows("schedules")]
        schedules = [codec.unpack_schedule(one, self.engine.instance) for one in stored]
        self.incumbent = Incumbent.of(schedules[0] if schedules else None)
        self.parts = [
            Subproblem(codec.unpack_state(codec.Stored(row.format, row.state)), row.bound, row.share, strategy)
            for row in rows("subproblems")
            if strategy in (row.get("strategy"), row.get("lane"))
        ]
        assert self.parts

    def advance(self, part, work):
        return self.engine.advance(part, self.incumbent, Budget(time_left=600, work=work))

    def records(self):
        """Run it to its end, giving the record after each slice. Only the incumbent comes from the stored one."""
        waiting, known = deque(self.parts), self.incumbent.value
        record = SearchRecord(value=known if math.isfinite(known) else None)
        while not record.finished(self.options, len(waiting)):
            taken = waiting.popleft()
            outcome = self.advance(taken, SLICE)
            siblings = [(part.bound, part.share) for part in waiting if part.strategy == taken.strategy]
            if record.update(taken.strategy, outcome, siblings):
                self.incumbent = Incumbent.of(outcome.schedule)
            waiting.extend(outcome.remaining)
            assert not record.warnings
            yield record


@pytest.fixture(scope="module")
def stopped(tmp_path_factory):
    folder = tmp_path_factory.mktemp("releases")
    stores = {release: Store(Settings(database_url=restore(release, folder / release))) for release in RELEASES}
    for store in stores.values():
        upgrade(store)
    yield lambda release, name, strategy: Stopped(stores[release], answers(release)["runs"][name], strategy)
    for store in stores.values():
        store.close()


def cases(wanted):
    return pytest.mark.parametrize("case", [case for case in CASES if wanted(*case[1:])], ids="/".join)


@cases(lambda name, strategy: strategy not in (*HEURISTICS, "conflict"))
def test_an_exact_strategy_alone_finds_the_optimum_and_proves_it(stopped, case):
    run = stopped(*case)
    *_, record = run.records()
    optimum = run.then["optimum"]
    ratio = (1 + run.options.epsilon if run.options.algorithm == "ptas" else 1) * (1 + run.options.gap + 1e-6)
    assert record.lower_bound / (1 + 1e-6) <= optimum <= record.value * (1 + 1e-6)
    assert record.value <= record.lower_bound * ratio


@cases(
    lambda name, strategy: strategy not in (*HEURISTICS, "conflict") and name not in ("wide", "interior", "unstarted")
)
def test_a_tree_keeps_its_position_and_its_bound(stopped, case):
    run = stopped(*case)
    rounding = 1e-9 if case[0] == "1023bc2" else 1e-6  # later recordings have shares that were rounded to 7 digits
    for part in run.parts:
        outcome = run.advance(part, MOMENT)
        left = sum(rest.share for rest in outcome.remaining)
        assert left <= part.share * (1 + rounding)
        assert min([outcome.closed_bound, *(rest.bound for rest in outcome.remaining)]) >= part.bound * (1 - 1e-9)
        if not left:  # in a moment, a part can end only if the incumbent prunes what was open
            assert run.then["optimum"] * (1 - 1e-6) <= outcome.closed_bound < math.inf


@cases(lambda name, strategy: name.endswith("exhaustive") or name == "conflict")
def test_a_search_that_prunes_nothing_repeats_and_skips_no_case(stopped, case):
    run = stopped(*case)
    *_, record = run.records()
    earlier = run.then["run"]["stats"]["lps"]
    if case[2] == "conflict":
        names = [member["name"] for member in run.then["whole"]["conflict"]]
        assert [member.name for member in record.diagnosis.conflict] == names
        assert record.lps < slc.solve(run.engine.instance).stats.lps - earlier / 2
    else:
        # An LP is solved again when a slice is cut short in it, and when it gives a better schedule.
        assert earlier + record.lps == pytest.approx(run.then["whole"]["lps"], rel=0.1)


@cases(lambda name, strategy: strategy in HEURISTICS)
def test_a_heuristic_alone_finds_a_schedule_near_the_optimum(stopped, case):
    run = stopped(*case)
    optimum = run.then["optimum"]
    run.incumbent = Incumbent(1.2 * optimum)  # so that it has only its state to make a schedule from
    for record in islice(run.records(), 200):
        assert record.lower_bound <= optimum * (1 + 1e-6)
        if record.value <= optimum * 1.01:
            break
    assert optimum / (1 + 1e-6) <= record.value <= optimum * 1.01
