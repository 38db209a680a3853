"""The runs that `record.py` leaves in a release's database."""

from dataclasses import dataclass, field

from benchmarks import sequence_families
from benchmarks.families import generate


@dataclass
class Case:
    """A run to stop once each of `strategies` has an open subproblem whose state passes the given test.

    It must also be a good way in, so that its states differ from those of a fresh start.
    """

    instance: dict
    strategies: dict
    options: dict = field(default_factory=dict)
    least_lps: int = 0
    least_slices: int = 0

    def is_reached(self, stats, states):
        has_states = all(any(map(test, states.get(strategy, ()))) for strategy, test in self.strategies.items())
        return has_states and stats["lps"] >= self.least_lps and stats["subproblems"] >= self.least_slices


def has(*path):
    """A test that a state holds something at this path of keys."""

    def test(state):
        for key in path:
            state = (state or {}).get(key)
        return bool(state)

    return test


def cycle(jobs):
    """Each job must outlast the one before it, around a circle. The conflict is that circle, and takes many LPs."""
    rows = [{"name": f"c{j}", "terms": {f"j{j}": 1, f"j{(j + 1) % jobs}": -1}, "min": 1} for j in range(jobs)]
    return {"name": "cycle", "machines": 2, "jobs": [f"j{j}" for j in range(jobs)], "constraints": rows}


def _times(name, machines, times):
    return {"name": name, "machines": machines, "times": times}


def _cut_in_three(machines, capacity):
    cuts = [(1 + 7919 * i**3 % (capacity // 3), 1 + 104729 * i**2 % (capacity // 2)) for i in range(machines)]
    return [time for first, second in cuts for time in (first, second, capacity - first - second)]


def _with_full_kiln(plant):
    """Its one conflict is three firings, of which the kiln has the hours for any two."""
    firings = [{"name": f"firing {j}", "time": {"kiln": 3 + j}} for j in range(3)]
    machines = [*plant["machines"], {"name": "kiln", "until": 10}]
    return {**plant, "name": "full kiln", "machines": machines, "jobs": [*plant["jobs"], *firings]}


LINKED, SHORTER = generate("linked", 13, 5, 4, 1), generate("linked", 10, 4, 3, 1)
UNEVEN = _times("uneven", 4, [1000 + 7919 * j**3 % 8999 for j in range(1, 15)])
TRIPLES = _times("triples", 14, [250 + 7919 * j**3 % 251 for j in range(1, 43)])
DENSE = generate("cover", 650, 650, 10, 1)
FOUNDRY, CHEAPEST = (generate(family, 30, 10, 5, 1) for family in ("foundry", "cheapest"))
FLEET, LINES = (generate(family, 20, 8, 4, 1) for family in ("fleet", "lines"))
FULL_KILN = _with_full_kiln(generate("foundry", 8, 3, 3, 1))
FULL_MACHINES = _times("full machines", 40, _cut_in_three(40, 1500))
ORDERS, HEATS = (sequence_families.generate(family, 12, 5, 3, 1) for family in ("orders", "heats"))
LATE_TEST = {
    "name": "late test",
    "machines": 3,
    "jobs": [
        *({"name": f"j{j}", "time": 1 + j % 4, "release": j % 3} for j in range(14)),
        {"name": "test", "time": 2, "after": {"j3": 5}, "deadline": 9},
    ],
}

PROOF = {"gap": 0}
TREES = {"by-job": has("pace"), "by-machine": has("pace")}
TREES |= {"rising-by-job": has("frontier"), "rising-by-machine": has("frontier")}
WALK = {"main": has("frontier")}
STOPPED = {
    "wide": Case(generate("cover", 520, 12, 6, 1), {"main": has("duals")}),
    "interior": Case(DENSE, {"main": has("iterate")}),
    "repacking": Case(DENSE, {"repacking": has("trial")}, {"gap": 1e-6}),
    "refilling": Case(generate("linked", 260, 200, 10, 1), {"refilling": has("draw")}, {"gap": 1e-5}),
    "auto": Case(LINKED, {"local": has("machine"), "partitions": has("scope"), "counting": has("age")}, PROOF),
    "reserves": Case(LINKED, {"reserves": has("age")}, PROOF),
    "exact-fits": Case(FULL_MACHINES, {"exact-fits": has("age")}, PROOF),
    "rising-partitions": Case(generate("transport", 26, 10, 13, 1), {"rising-partitions": has("frontier")}, PROOF),
    "branch-and-bound": Case(LINKED, TREES, PROOF | {"algorithm": "branch-and-bound"}, least_lps=80),
    "fixed-trees": Case(UNEVEN, {"local": has("draw")} | TREES, PROOF, least_slices=15),
    "fixed-patterns": Case(TRIPLES, {"local": has("draw"), "patterns": has("patterns")}, PROOF, least_lps=5),
    "enumeration": Case(SHORTER, WALK, PROOF | {"algorithm": "enumeration"}, least_lps=12),
    "enumeration-exhaustive": Case(
        generate("cover", 7, 3, 3, 1), WALK, {"algorithm": "enumeration", "exhaustive": True}, least_lps=250
    ),
    "ptas": Case(SHORTER, WALK, {"algorithm": "ptas", "epsilon": 0.001}, least_lps=12),
    "ptas-exhaustive": Case(
        generate("cover", 5, 3, 2, 1), WALK, {"algorithm": "ptas", "epsilon": 0.4, "exhaustive": True}, least_lps=900
    ),
    "conflict": Case(cycle(40), {"conflict": has("needed")}, least_lps=15),
    "conflict-repair": Case(cycle(20), {"conflict": lambda state: not state["untried"]}),
    "plant-first": Case(FLEET, {"main": has("progress", "first")}, PROOF),
    "plant-root": Case(CHEAPEST, {"main": has("progress", "root", "rounds")}, PROOF),
    "plant-dive": Case(FOUNDRY, {"main": has("progress", "dive")}, PROOF),
    "plant-heuristics": Case(
        FLEET,
        {"main": has("progress", "heuristics", "length"), "heuristics": has("progress", "heuristics", "done")},
        PROOF,
    ),
    "plant-tree": Case(CHEAPEST, {"main": has("progress", "turns", "frontier", "nodes")}, PROOF),
    "plant-configurations": Case(
        generate("foundry", 42, 10, 9, 1), {"main": has("progress", "turns", "configurations")}, PROOF
    ),
    "plant-repair": Case(FULL_KILN, {"conflict": lambda state: not state.get("repaired")}),
    "plant-conflict": Case(FULL_KILN, {"conflict": lambda state: state["needed"] and state["untried"]}),
    "plant-figures": Case(FULL_KILN, {"conflict": lambda state: not state["untried"]}),
    "sequences": Case(HEATS, {"main": has("cycle"), "annealing": has("cycle")}, PROOF),
    "sequence-proofs": Case(ORDERS, {"main": has("proofs", "bounded_at")}, PROOF),
    "dated-conflict": Case(LATE_TEST, {"conflict": has("kinds_tried")}),
}

EVERY_KEY = {
    "name": "every key",
    "machines": [{"name": "F1"}, {"name": "F2", "speed": 1.5, "ready": 2, "until": 16}],
    "jobs": [
        {"name": "brass", "max": 30, "rate": 2.5, "setup": 0.5, "min_batch": 5, "cost": 90},
        {"name": "monel", "max": 12, "rate": {"F2": 1.2}, "setup": {"F2": 0.25}, "cost": 900},
        {"name": "bronze", "min": 4, "max": 25, "rate": 2, "split": True, "cost": 120},
        {"name": "relining", "time": 3, "on": ["F1"]},
        {"name": "assay", "time": {"F1": 1, "F2": 2}},
    ],
    "constraints": [{"name": "copper", "terms": {"brass": 0.65, "monel": 0.3, "bronze": 0.88}, "min": 20, "max": 40}],
    "objective": "makespan",
    "deadline": 18,
    "time_unit": "h",
    "amount_unit": "t",
}

EVERY_DATED_KEY = {
    "name": "every dated key",
    "begins": "2027-03-26T06:00",
    "timezone": "Europe/Berlin",
    "time_unit": "h",
    "shifts": "Mon-Fri 06:00-14:00",
    "machines": [{"name": "L1", "family": "black", "breaks": [[2, 3]]}, {"name": "L2", "shifts": "22:00-06:00"}],
    "jobs": [
        {"name": "order", "min": 24, "max": 24, "rate": 4, "family": "white", "due": "2027-03-26", "weight": 3},
        {"name": "stock", "max": 60, "step": 12, "rate": 4, "family": "black", "release": 30, "deadline": 120},
        {"name": "filler", "max": 9, "family": "black", "due": 20},
        {"name": "test", "time": 2, "after": {"order": 8}, "pause": False, "notes": {"Customer": "Shop A"}},
        {"name": "audit", "time": 1, "at": "2027-03-30T08:00"},
    ],
    "constraints": [{"name": "output", "terms": {"order": 1, "stock": 1, "filler": 1}, "min": 87}],
    "changeovers": [{"families": ["white", "black"], "times": [[0, 1], [4, 0]], "on": ["L1"]}, {"time": 0.5}],
}


def _plain(*, job=(), machine=None, **keys):
    """Identical machines, but for these keys of the first job, of the first machine and of the instance."""
    return {
        "machines": 2 if machine is None else [{"name": "F1", **machine}, {"name": "F2"}],
        "jobs": [{"name": "a", **dict(job)}, {"name": "b", "max": 4}, {"name": "c", "min": 1}],
        "constraints": [{"name": "iron", "terms": {"a": 3, "b": 2, "c": 1}, "min": 20}],
        **keys,
    }


def _algorithm(name, constraints, machines):
    return generate("cover", 7, constraints, machines, 1), {"algorithm": name}


_JOB_KEYS = {"rate": 2, "time": 3, "setup": 0.5, "on": ["2"], "min_batch": 5, "split": True, "cost": 7}
_MACHINE_KEYS = {"speed": 2, "ready": 1, "until": 2}

# An instance and its options. Each key also stands alone, since the keys that an instance has decide how it is stored.
FINISHED = {
    "finished": (generate("ads", 8, 3, 3, 1) | {"name": "Gießerei ☕"}, {"machines": 3, "seed": 7}),
    "single-machine": _algorithm("single-machine", 3, 1),
    "single-constraint": _algorithm("single-constraint", 1, 3),
    "two-constraints": _algorithm("two-constraints", 2, 3),
    **{name: _algorithm(name, 3, 3) for name in ("list-scheduling", "lp-rounding", "combined")},
    **{f"whole-{name}": _algorithm(name, 3, 3) for name in ("enumeration", "ptas")},
    "plant": (EVERY_KEY, {"label": "Monday's plan", "priority": 7}),
    "plant-cost": (EVERY_KEY | {"objective": "cost"}, {}),
    "plant-changed": (EVERY_KEY, {"changes": {"machines": {"F3": {"speed": 2}}, "jobs": {"brass": {"max": 12}}}}),
    "dated": (EVERY_DATED_KEY, {}),
    "dated-changed": (EVERY_DATED_KEY, {"changes": {"jobs": {"order": {"due": "2027-03-29T12:00"}}}}),
    "infeasible-dates": (LATE_TEST, {}),
    "plant-split": (LINES, {}),
    **{f"key-{key}": (_plain(job={key: value}), {}) for key, value in _JOB_KEYS.items()},
    **{f"key-{key}": (_plain(machine={key: value}), {}) for key, value in _MACHINE_KEYS.items()},
    "key-names": (_plain(machine={}), {}),
    "key-deadline": (_plain(deadline=30), {}),
    "key-objective": (_plain(job={"cost": 7}, objective="cost", deadline=30), {}),
    "key-units": (_plain(time_unit="h", amount_unit="t"), {}),
    "key-defaults": (_plain(name="defaults", job={"rate": 1, "setup": 0, "split": False}, objective="makespan"), {}),
    "infeasible": (cycle(3), {}),
    "infeasible-hours": (FULL_KILN, {}),
    "infeasible-deadline": (_plain(deadline=2, time_unit="h"), {}),
    "infeasible-constraint": (_plain() | {"jobs": [{"name": j, "time": 3} for j in "abc"]}, {}),
    "infeasible-batch": (
        {
            "machines": 2,
            "jobs": [{"name": "a", "min_batch": 5}],
            "constraints": [{"name": "iron", "terms": {"a": 1}, "min": 1, "max": 2}],
        },
        {},
    ),
}

SCENARIOS = {"today": {}, "more copper": {"constraints": {"copper": {"min": 25}}}, "cheapest": {"objective": "cost"}}
