"""What a user would do instead: the problem as a MILP, given to HiGHS or SCIP.

    python -m benchmarks.peer highs|scip INSTANCE.json [--time-limit S] [--gap G] [--threads N]

Prints one JSON object: status, makespan, lower_bound, seconds (model building included,
reading the file and imports excluded). Needs numpy, scipy and highspy or pyscipopt, in a
process that never imports ortools: their bundled HiGHS libraries can clash.

The model is the strong one an expert would write: a job's time is split over the machines
with one share allowed, big-M comes from a list schedule, which is also the starting
solution, and x <= t is stated so that the root bound equals the preemptive bound.
"""

import argparse
import heapq
import json
import time

import numpy as np
import scipy.sparse as sp
from scipy.optimize import Bounds, LinearConstraint, milp

INF = np.inf
MAX_BINARIES = 3_000_000


def arrays(instance):
    jobs, rows = instance["jobs"], instance.get("constraints", [])
    index = {job["name"]: i for i, job in enumerate(jobs)}
    cells = [(a, r, index[j]) for r, row in enumerate(rows) for j, a in row["terms"].items()]
    values, r, c = zip(*cells, strict=False) if cells else ([], [], [])
    matrix = sp.csr_matrix((values, (r, c)), shape=(len(rows), len(jobs)), dtype=float)

    def side(items, key, default):
        return np.array([item.get(key, default) for item in items], float)

    return matrix, side(rows, "min", -INF), side(rows, "max", INF), side(jobs, "min", 0), side(jobs, "max", INF)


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
    heights = [next(b for b in row if b is not None).shape[0] for row, _, _ in blocks]
    rows = sp.bmat([row for row, _, _ in blocks], format="csr")
    rows.eliminate_zeros()
    sides = [np.concatenate([np.broadcast_to(b[s], h) for b, h in zip(blocks, heights, strict=False)]) for s in (1, 2)]
    chosen = np.eye(m)[machine]
    start = np.r_[x, makespan, chosen.ravel(), (chosen * x[:, None]).ravel()]
    col_lo = np.r_[lo, np.zeros(1 + 2 * n * m)]
    col_hi = np.r_[cap, makespan, np.ones(n * m), np.repeat(cap, m)]
    binary = np.zeros(len(start), bool)
    binary[n + 1 : n + 1 + n * m] = True
    return rows, *sides, col_lo, col_hi, binary, start, n


def highs(rows, row_lo, row_hi, col_lo, col_hi, binary, start, t, *, deadline, gap, threads=1):
    """Minimise column t. Returns the best point or None, and the bound, which is infinite if there is no point."""
    import highspy

    h = highspy.Highs()
    h.silent()
    h.addVars(len(binary), col_lo, col_hi)
    h.changeColCost(t, 1)
    h.addRows(rows.shape[0], row_lo, row_hi, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
    h.changeColsIntegrality(binary.sum(), np.flatnonzero(binary), np.ones(binary.sum(), np.uint8))
    if start is not None:
        h.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    left = max(0.01, deadline - time.perf_counter())
    for key, value in {"time_limit": left, "mip_rel_gap": gap, "threads": threads}.items():
        h.setOptionValue(key, value)
    h.run()
    if h.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None, INF
    found = h.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    return np.array(h.getSolution().col_value) if found else None, h.getInfo().mip_dual_bound


def scip(rows, row_lo, row_hi, col_lo, col_hi, binary, start, t, *, deadline, gap, threads=1):
    """The same with SCIP, which always has one thread."""
    import pyscipopt

    def side(value):
        return value if abs(value) < INF else None

    s = pyscipopt.Model()
    s.hideOutput()
    v = [
        s.addVar(lb=side(a), ub=side(b), vtype="B" if y else "C")
        for a, b, y in zip(col_lo, col_hi, binary, strict=False)
    ]
    for a, b, first, last in zip(row_lo, row_hi, rows.indptr, rows.indptr[1:], strict=False):
        if a > -INF or b < INF:
            total = pyscipopt.quicksum(
                c * v[i] for i, c in zip(rows.indices[first:last], rows.data[first:last], strict=False)
            )
            s.addCons(pyscipopt.ExprCons(total, lhs=side(a), rhs=side(b)))
    s.setObjective(v[t])
    if start is not None:
        solution = s.createSol()
        for variable, value in zip(v, start, strict=False):
            s.setSolVal(solution, variable, value)
        s.addSol(solution)
    s.setParams({"limits/time": max(0.01, deadline - time.perf_counter()), "limits/gap": gap})
    s.optimize()
    if s.getStatus() == "infeasible":
        return None, INF
    return np.array([s.getVal(variable) for variable in v]) if s.getNSols() else None, s.getDualbound()


SOLVERS = {"highs": highs, "scip": scip}


def solve(instance, solver, time_limit=10.0, gap=1e-4, threads=1):
    began = time.perf_counter()
    data, m = arrays(instance), instance["machines"]
    first = list_schedule(*data, m, time_limit)
    if first is None:
        return {"status": "no_schedule", "makespan": None, "lower_bound": None, "seconds": time.perf_counter() - began}
    x, machine, makespan, bound = first
    if makespan - bound > gap * makespan and len(x) * m <= MAX_BINARIES:
        *program, t = model(*data, m, x, machine, makespan)
        point, dual = SOLVERS[solver](*program, t, deadline=began + time_limit, gap=gap, threads=threads)
        if point is not None:
            makespan, bound = min(makespan, point[t]), max(bound, dual)
    status = "optimal" if makespan - bound <= (gap * 1.001 + 1e-7) * makespan else "feasible"
    return {"status": status, "makespan": makespan, "lower_bound": bound, "seconds": time.perf_counter() - began}


def solver_arguments(description):
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("solver", choices=SOLVERS)
    parser.add_argument("instance", type=argparse.FileType())
    parser.add_argument("--time-limit", type=float, default=10.0)
    parser.add_argument("--gap", type=float, default=1e-4)
    return parser


if __name__ == "__main__":
    parser = solver_arguments(__doc__)
    parser.add_argument("--threads", type=int, default=1)
    args = parser.parse_args()
    print(json.dumps(solve(json.load(args.instance), args.solver, args.time_limit, args.gap, args.threads)))
