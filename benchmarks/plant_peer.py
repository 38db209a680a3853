"""What a user with unlike machines would do instead: a MILP, given to HiGHS or SCIP.

    python -m benchmarks.plant_peer highs|scip INSTANCE.json [--time-limit S] [--gap G]

Prints a result in the JSON form of slc, with `seconds` (model building included). Needs what
peer.py needs. The model has an amount and a binary for each job and machine that can run it. The
rounded relaxation is the starting solution and the horizon for every big-M.
"""

import json
import time
from collections import defaultdict

import numpy as np
import scipy.sparse as sp
from scipy.optimize import Bounds, LinearConstraint, milp

from benchmarks import peer
from benchmarks.plant_check import limits, machines, way

INF = np.inf


class Plant:
    """An instance as arrays over the pairs of a job and a machine that can run it."""

    def __init__(self, instance):
        self.jobs, self.machines = instance["jobs"], machines(instance)
        ways = [
            (j, i, *w)
            for j, job in enumerate(self.jobs)
            for i, machine in enumerate(self.machines)
            if (w := way(job, machine))
        ]
        self.job, self.machine, self.setup, self.pace = map(np.array, zip(*ways, strict=False))
        self.matrix, self.row_lo, self.row_hi, _, _ = peer.arrays(instance)
        self.lo, self.hi = np.array([limits(job) for job in self.jobs], float).T
        self.batch, self.cost, split = (
            np.array([job.get(key, 0) for job in self.jobs], float) for key in ("min_batch", "cost", "split")
        )
        self.whole = split == 0
        self.ready = np.array([machine.get("ready", 0) for machine in self.machines], float)
        self.until = np.minimum([machine.get("until", INF) for machine in self.machines], instance.get("deadline", INF))
        self.by_cost = instance.get("objective") == "cost"
        self.least = np.maximum(self.batch, self.lo * self.whole)[self.job]

    def most(self, horizon):
        room = np.minimum(self.until, horizon)[self.machine] - self.ready[self.machine] - self.setup
        return np.minimum(self.hi[self.job], np.maximum(room, 0) / self.pace)

    def model(self, horizon):
        """Columns: amounts x, choices y, machines in use u, makespan t, objective."""
        p, m, diag = len(self.job), len(self.machines), sp.diags
        of_job = sp.csr_matrix((np.ones(p), (self.job, np.arange(p))), shape=(len(self.jobs), p))
        of_machine = sp.csr_matrix((np.ones(p), (self.machine, np.arange(p))), shape=(m, p))
        whole, late = of_job[self.whole], np.flatnonzero(self.ready[self.machine] > 0)
        pace, setup, most = diag(self.pace), diag(self.setup.astype(float)), self.most(horizon)
        loads = [of_machine @ pace, of_machine @ setup]
        cost = sp.csr_matrix(self.cost[self.job] * self.by_cost)
        blocks = [
            ([self.matrix @ of_job, None, None, None, None], self.row_lo, self.row_hi),
            ([of_job, None, None, None, None], self.lo, self.hi),
            ([None, of_job, None, None, None], (self.lo > 0) * 1.0, np.where(self.whole, 1, INF)),
            ([sp.eye(p), -diag(most), None, None, None], -INF, 0),
            (
                [
                    sp.eye(p, format="csr")[self.least > 0],
                    -diag(self.least, format="csr")[self.least > 0],
                    None,
                    None,
                    None,
                ],
                0,
                INF,
            ),
            ([*loads, diag(self.ready), -np.ones((m, 1)), None], -INF, 0),
            ([*loads, None, None, None], -INF, np.maximum(self.until - self.ready, 0)),
            (
                [
                    whole @ pace,
                    whole @ diag(self.setup + self.ready[self.machine]),
                    None,
                    -np.ones((whole.shape[0], 1)),
                    None,
                ],
                -INF,
                0,
            ),
            ([None, sp.eye(p, format="csr")[late], -of_machine.T.tocsr()[late], None, None], -INF, 0),
            ([cost, None, None, sp.csr_matrix([[1.0 - self.by_cost]]), sp.csr_matrix([[-1.0]])], 0, 0),
        ]
        heights = [next(b for b in row if b is not None).shape[0] for row, _, _ in blocks]
        rows = sp.bmat([row for row, _, _ in blocks], format="csr")
        rows.eliminate_zeros()
        sides = [
            np.concatenate([np.broadcast_to(b[s], h) for b, h in zip(blocks, heights, strict=False)]) for s in (1, 2)
        ]
        binary = np.r_[np.zeros(p), np.ones(p + m), 0, 0] > 0
        return rows, *sides, np.r_[np.zeros(2 * p + m + 1), -INF], np.r_[most, np.ones(p + m), horizon, INF], binary

    def rounded(self, x):
        """Each job that the relaxation makes, longest first, goes where it ends earliest."""
        amounts, loads, y = np.bincount(self.job, x, len(self.jobs)), self.ready.copy(), np.zeros(len(x))
        first = np.searchsorted(self.job, np.arange(len(self.jobs) + 1))
        for j in np.argsort(-np.bincount(self.job, x * self.pace, len(self.jobs))):
            if amounts[j] > 1e-9:
                pairs = np.arange(first[j], first[j + 1])
                on, takes = self.machine[pairs], self.setup[pairs] + self.pace[pairs] * max(amounts[j], self.batch[j])
                ends = loads[on] + takes
                best = np.argmin(ends + 2 * takes + 1e12 * (ends > self.until[on]))
                loads[on[best]], y[pairs[best]] = ends[best], 1
        return np.r_[y, np.bincount(self.machine, y, len(self.machines)) > 0]

    def result(self, point):
        x, y = point[: len(self.job)], point[len(self.job) : 2 * len(self.job)]
        clock, pieces = self.ready.copy(), defaultdict(list)
        for p in np.flatnonzero((y > 0.5) & (x > 1e-9)):
            i, takes = self.machine[p], self.setup[p] + self.pace[p] * x[p]
            pieces[self.job[p]].append(
                {"amount": x[p], "time": takes, "machine": int(i) + 1, "start": clock[i], "end": clock[i] + takes}
            )
            clock[i] += takes
        idle = [{"amount": 0, "time": 0, "machine": None, "start": None, "end": None}]
        schedule = [{"job": job["name"], **piece} for j, job in enumerate(self.jobs) for piece in pieces[j] or idle]
        makespan = max((entry["end"] or 0 for entry in schedule), default=0)
        return {
            "makespan": makespan,
            "value": self.cost[self.job] @ x if self.by_cost else makespan,
            "schedule": schedule,
        }


def relaxed(model, deadline, fixed=None):
    rows, row_lo, row_hi, col_lo, col_hi, binary = model
    col_lo, col_hi = col_lo.copy(), col_hi.copy()
    if fixed is not None:
        col_lo[binary] = col_hi[binary] = fixed
    objective = np.r_[np.zeros(len(binary) - 1), 1]
    options = {"time_limit": max(0.01, deadline - time.perf_counter())}
    lp = milp(
        objective, constraints=LinearConstraint(rows, row_lo, row_hi), bounds=Bounds(col_lo, col_hi), options=options
    )
    return lp.x if lp.status == 0 else None


def solve(instance, solver, time_limit=10.0, gap=1e-4, horizon=1e5):
    """`horizon` must exceed the optimal makespan."""
    began = time.perf_counter()
    plant, deadline, start, bound = Plant(instance), began + time_limit, None, -INF
    model = plant.model(horizon)
    if (root := relaxed(model, deadline)) is not None:
        bound, start = root[-1], relaxed(model, deadline, plant.rounded(root[: len(plant.job)]))
    if start is not None and not plant.by_cost:
        model = plant.model(start[-1] * (1 + 1e-9))
    if time.perf_counter() < deadline:
        point, proved = peer.SOLVERS[solver](*model, start, len(model[-1]) - 1, deadline=deadline, gap=gap)
        bound = max(bound, proved)
        if point is not None and (start is None or point[-1] < start[-1]):
            # A binary that is zero only within tolerance would carry an amount with no set-up.
            clean = relaxed(model, time.perf_counter() + time_limit, np.round(point[model[-1]]))
            start = start if clean is None else clean
    if start is None:
        result = {"status": "infeasible" if bound == INF else "unknown", "value": None, "lower_bound": None}
    else:
        result = plant.result(start)
        result["lower_bound"] = min(bound, result["value"])
        closed = result["value"] - bound <= (gap * 1.001 + 1e-7) * abs(result["value"])
        result["status"] = "optimal" if closed else "feasible"
    return result | {"seconds": time.perf_counter() - began}


if __name__ == "__main__":
    args = peer.solver_arguments(__doc__).parse_args()
    print(json.dumps(solve(json.load(args.instance), args.solver, args.time_limit, args.gap)))
