"""The peer for plants with dates and order: CP-SAT with eight workers, started from a dispatching rule.

    python -m benchmarks.sequence_peer INSTANCE.json [--time-limit 10]      prints a result

Times must be whole numbers, and jobs are not split. Amounts with no `step` are taken in quarters, and then there is no
bound. The model runs on each machine's own working time, and so takes `after` only where there are no breaks.
"""

import argparse
import json
import math
import time
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

from ortools.linear_solver import pywraplp
from ortools.sat.python import cp_model

from benchmarks.check import limits, machines, timing
from benchmarks.sequence_timetable import Timetable, changeover, family, lags, objective, paused


def quickest_amounts(instance, able, unit):
    """The amounts of least total time, rounded up, which suits rows that only ask for more."""
    lp, jobs = pywraplp.Solver.CreateSolver("GLOP"), instance["jobs"]
    amounts = {job["name"]: lp.NumVar(*limits(job), "") for job in jobs}
    for row in instance.get("constraints", []):
        lp.Add(sum(a * amounts[name] for name, a in row["terms"].items()) >= row["min"])
    lp.Minimize(
        sum(
            min(p + s / limits(job)[1] for s, p in ways.values()) * amounts[job["name"]]
            for job, ways in zip(jobs, able, strict=True)
        )
    )
    lp.Solve()
    return [u * math.ceil(amounts[job["name"]].solution_value() / u - 1e-9) for job, u in zip(jobs, unit, strict=True)]


def dispatch(instance, able, amounts):
    """The machine that is free first takes the most urgent of the jobs that it can start soon."""
    table, jobs = Timetable(instance), instance["jobs"]
    waiting, runs = (
        {j for j, a in enumerate(amounts) if a},
        {job["name"] for job, a in zip(jobs, amounts, strict=True) if a},
    )
    while waiting:
        ready = [j for j in waiting if all(o in table.pieces or o not in runs for o in lags(jobs[j]))]
        i = min({i for j in ready for i in able[j]}, key=table.free.__getitem__)

        def rank(j, i=i):
            work, end = able[j][i][1] * amounts[j], table.span(jobs[j], i, amounts[j])[1]
            waste = (
                end
                - table.free[i]
                - paused(table.gaps[i], table.free[i], end)
                - min(p for _, p in able[j].values()) * amounts[j]
            )
            if "due" not in jobs[j]:
                return waste, -work
            return (
                math.log((work + 3 * waste + 1) / max(jobs[j].get("weight", 1), 1e-9))
                + max(0, jobs[j]["due"] - end) / 100,
            )

        j = min((j for j in ready if i in able[j]), key=rank)
        table.place(jobs[j], i, amounts[j])
        waiting.remove(j)
    return table


def solve(instance, limit):
    began, jobs, plant = time.perf_counter(), instance["jobs"], machines(instance)
    exact = all("time" in job or "step" in job for job in jobs)
    scale, rigid = 1 if exact else 4, not any(job.get("pause", True) for job in jobs)
    unit = [1 if "time" in job else job.get("step", 1 / scale) for job in jobs]
    able = [{i: how for i, machine in enumerate(plant) if (how := timing(job, machine))} for job in jobs]
    first_amounts = quickest_amounts(instance, able, unit)
    first = dispatch(instance, able, first_amounts)
    best = first.result()
    if sum(sum(i in ways for ways in able) ** 2 for i in range(len(plant))) > 2e6 and instance.get("changeovers"):
        return best | {"seconds": time.perf_counter() - began}

    def clock(i, moment):
        return round(scale * (moment if rigid else moment - paused(first.gaps[i], 0, moment)))

    model, by_makespan = cp_model.CpModel(), objective(instance) == "makespan"
    horizon = round(scale * best["makespan"] * (1 if by_makespan else 2))
    count = [
        model.new_int_var(math.ceil(limits(job)[0] / u), int(limits(job)[1] / u), "")
        for job, u in zip(jobs, unit, strict=True)
    ]
    start, end = ([model.new_int_var(0, horizon, "") for _ in jobs] for _ in range(2))
    on, runs, index = defaultdict(dict), [], {job["name"]: j for j, job in enumerate(jobs)}
    for j, job in enumerate(jobs):
        runs.append(model.new_bool_var(""))
        model.add(count[j] == 0).only_enforce_if(~runs[j])
        model.add(count[j] >= 1).only_enforce_if(runs[j])
        model.add_hint(count[j], round(first_amounts[j] / unit[j]))
        for i in able[j]:
            on[i][j] = model.new_bool_var("")
            model.add_hint(on[i][j], first.pieces.get(job["name"], {}).get("machine") == i + 1)
            model.add(start[j] >= clock(i, job.get("release", 0))).only_enforce_if(on[i][j])
        model.add(sum(on[i][j] for i in able[j]) == runs[j])
    for j, job in enumerate(jobs):
        for other, lag in lags(job).items():
            model.add(start[j] >= end[index[other]] + scale * lag).only_enforce_if(runs[j], runs[index[other]])
    for row in instance.get("constraints", []):
        model.add(
            sum(round(scale * a * unit[index[n]]) * count[index[n]] for n, a in row["terms"].items())
            >= scale * row["min"]
        )

    def real(i, moment):
        """At least the time at which machine i has worked for `moment`."""
        total = moment
        for a, b in [] if rigid else first.gaps[i]:
            past = model.new_bool_var("")
            model.add(moment <= clock(i, a)).only_enforce_if(~past)
            total += scale * (b - a) * past
        return total

    makespan = model.new_int_var(0, horizon, "")
    late = [model.new_int_var(0, 2 * horizon, "") for _ in jobs]
    for i, held in on.items():
        machine, last = plant[i], model.new_int_var(0, horizon, "")
        spans = [model.new_fixed_size_interval_var(scale * a, scale * (b - a), "") for a, b in first.gaps[i] if rigid]
        load = 0
        for j, here in held.items():
            setup, pace = scale * able[j][i][0], round(scale * able[j][i][1] * unit[j])
            spans.append(model.new_optional_interval_var(start[j] - setup, setup + pace * count[j], end[j], here, ""))
            model.add(start[j] - setup >= clock(i, machine.get("ready", 0))).only_enforce_if(here)
            model.add(last >= end[j]).only_enforce_if(here)
            part = here if "time" in jobs[j] else model.new_int_var(0, int(limits(jobs[j])[1] / unit[j]), "")
            if part is not here:
                model.add(part == count[j]).only_enforce_if(here)
                model.add(part == 0).only_enforce_if(~here)
            load += setup * here + pace * part
            if not by_makespan and "due" in jobs[j]:
                model.add(late[j] >= real(i, end[j]) - scale * jobs[j]["due"]).only_enforce_if(here)
        model.add_no_overlap(spans)
        if instance.get("changeovers"):
            order = [
                -1,
                *sorted(
                    (index[n] for n, p in first.pieces.items() if p["machine"] == i + 1),
                    key=lambda j: first.pieces[jobs[j]["name"]]["start"],
                ),
                -1,
            ]
            hinted, arcs = set(pairwise(order)), [(j + 1, j + 1, ~here) for j, here in held.items()]
            for a in (-1, *held):
                for b in (b for b in (-1, *held) if b != a or a == -1):
                    arcs.append((a + 1, b + 1, arc := model.new_bool_var("")))
                    model.add_hint(arc, (a, b) in hinted)
                    if b >= 0:
                        change = scale * changeover(
                            instance, machine, family(jobs[a]) if a >= 0 else machine.get("family"), family(jobs[b])
                        )
                        free = end[a] if a >= 0 else clock(i, machine.get("ready", 0))
                        model.add(start[b] >= free + change + scale * able[b][i][0]).only_enforce_if(arc)
                        load += change * arc
            model.add_circuit(arcs)
        model.add(last >= load)
        if by_makespan:
            model.add(makespan >= real(i, last))
    model.minimize(makespan if by_makespan else sum(job.get("weight", 1) * late[j] for j, job in enumerate(jobs)))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 8, limit
    began, status = time.perf_counter(), solver.solve(model)
    seconds = time.perf_counter() - began
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        table = Timetable(instance)
        chosen = [(j, i) for i in on for j in on[i] if solver.value(on[i][j])]
        for j, i in sorted(chosen, key=lambda pair: (solver.value(start[pair[0]]), solver.value(end[pair[0]]), pair)):
            table.place(jobs[j], i, solver.value(count[j]) * unit[j])
        best = min(table.result(), best, key=lambda result: result["value"])
    bound = solver.best_objective_bound if exact and status != cp_model.INFEASIBLE else 0
    return best | {
        "lower_bound": bound,
        "status": "optimal" if bound >= best["value"] - 1e-6 else "feasible",
        "seconds": seconds,
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("instance")
    parser.add_argument("--time-limit", type=float, default=10.0)
    args = parser.parse_args()
    print(json.dumps(solve(json.loads(Path(args.instance).read_text()), args.time_limit)))
