"""The MILPs that the peers get: the strong ones that an expert would write.

On identical machines, a job's time is split over the machines with one share allowed. Big-M comes from a list schedule,
which is also the starting solution, and x <= t is stated so that the root bound equals the preemptive bound.

A plant has an amount and a binary for each job and machine that can run it. The rounded relaxation is the starting
solution, and the horizon for every big-M.
"""

import heapq

import numpy as np
import scipy.sparse as sp
from scipy.optimize import Bounds, LinearConstraint, milp

from benchmarks.check import limits, machines, timing

INF = np.inf


def arrays(instance):
    jobs, rows = instance["jobs"], instance.get("constraints", [])
    index = {job["name"]: i for i, job in enumerate(jobs)}
    cells = [(a, r, index[j]) for r, row in enumerate(rows) for j, a in row["terms"].items()]
    values, r, c = zip(*cells, strict=False) if cells else ([], [], [])
    matrix = sp.csr_matrix((values, (r, c)), shape=(len(rows), len(jobs)), dtype=float)

    def side(items, key, default):
        return np.array([item.get(key, default) for item in items], float)

    return matrix, side(rows, "min", -INF), side(rows, "max", INF), side(jobs, "min", 0), side(jobs, "max", INF)


def stacked(blocks):
    """The matrix and its two sides, from rows of blocks that each come with their sides."""
    heights = [next(b for b in row if b is not None).shape[0] for row, _, _ in blocks]
    rows = sp.bmat([row for row, _, _ in blocks], format="csr")
    rows.eliminate_zeros()
    sides = [np.concatenate([np.broadcast_to(b[s], h) for b, h in zip(blocks, heights, strict=True)]) for s in (1, 2)]
    return rows, *sides


def list_schedule(matrix, row_lo, row_hi, lo, hi, m, time_limit):
    """Times from the preemptive relaxation, longest first onto the emptiest machine."""
    n = len(lo)
    rows = sp.bmat([[matrix, None], [np.ones((1, n)), [[-m]]], [sp.eye(n), -np.ones((n, 1))]])
    sides = np.r_[row_lo, np.full(n + 1, -INF)], np.r_[row_hi, np.zeros(n + 1)]
    lp = milp(
        np.r_[np.zeros(n), 1],
        constraints=LinearConstraint(rows, *sides),
        bounds=Bounds(np.r_[lo, 0], np.r_[hi, INF]),
        options={"time_limit": time_limit},
    )
    if lp.status != 0:
        return None
    x, machine, loads = lp.x[:n], np.zeros(n, int), [(0.0, j) for j in range(m)]
    for i in np.argsort(-x):
        load, machine[i] = loads[0]
        heapq.heapreplace(loads, (load + x[i], machine[i]))
    return x, machine, max(loads)[0], lp.fun


def model(matrix, row_lo, row_hi, lo, hi, m, x, machine, makespan):
    """Columns: times x, makespan t, assignment y, shares z."""
    n = len(lo)
    per_job, per_machine = sp.kron(sp.eye(n), np.ones((1, m))), sp.kron(np.ones((1, n)), sp.eye(m))
    cap, eye = np.minimum(hi, makespan), sp.eye(n * m)
    blocks = [
        ([matrix, None, None, None], row_lo, row_hi),
        ([None, None, per_job, None], 1, 1),
        ([-sp.eye(n), None, None, per_job], 0, 0),
        ([None, -np.ones((m, 1)), None, per_machine], -INF, 0),
        ([sp.eye(n), -np.ones((n, 1)), None, None], -INF, 0),
        ([None, None, -sp.diags(np.repeat(cap, m)), eye], -INF, 0),
        ([None, None, -sp.diags(np.repeat(lo, m)), eye], 0, INF),
    ]
    chosen = np.eye(m)[machine]
    start = np.r_[x, makespan, chosen.ravel(), (chosen * x[:, None]).ravel()]
    col_lo = np.r_[lo, np.zeros(1 + 2 * n * m)]
    col_hi = np.r_[cap, makespan, np.ones(n * m), np.repeat(cap, m)]
    binary = np.zeros(len(start), bool)
    binary[n + 1 : n + 1 + n * m] = True
    return *stacked(blocks), col_lo, col_hi, binary, start, n


class Plant:
    """An instance as arrays over the pairs of a job and a machine that can run it."""

    def __init__(self, instance):
        self.jobs, self.machines = instance["jobs"], machines(instance)
        pairs = [
            (j, i, *w)
            for j, job in enumerate(self.jobs)
            for i, machine in enumerate(self.machines)
            if (w := timing(job, machine))
        ]
        self.job, self.machine, self.setup, self.pace = map(np.array, zip(*pairs, strict=False))
        self.matrix, self.row_lo, self.row_hi, _, _ = arrays(instance)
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
        binary = np.r_[np.zeros(p), np.ones(p + m), 0, 0] > 0
        return *stacked(blocks), np.r_[np.zeros(2 * p + m + 1), -INF], np.r_[most, np.ones(p + m), horizon, INF], binary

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

    def value(self, point):
        """The objective of a point, in which a pair that makes nothing pays no set-up."""
        x, y = point[: len(self.job)], point[len(self.job) : 2 * len(self.job)]
        if self.by_cost:
            return self.cost[self.job] @ x
        runs = (y > 0.5) & (x > 1e-9)
        loads = np.bincount(self.machine, (self.setup + self.pace * x) * runs, len(self.machines))
        return (self.ready + loads)[self.machine[runs]].max(initial=0)
