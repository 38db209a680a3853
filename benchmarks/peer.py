"""What a user would do instead: the problem as a MILP of peer_models.py, given to HiGHS or SCIP.

    python -m benchmarks.peer highs|scip INSTANCE.json [--time-limit S] [--gap G] [--threads N]

Prints one JSON object: status, value, lower_bound, seconds (model building included, reading the file and imports
excluded). Needs numpy, scipy and highspy or pyscipopt, in a process that never imports ortools: their bundled HiGHS
libraries can clash.
"""

import argparse
import json
import time
from functools import partial

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from benchmarks import families, peer_models

INF = np.inf
MAX_BINARIES = 3_000_000
HORIZON = 1e5  # of a plant's first model; it must exceed the optimal makespan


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


def solve_identical(instance, search, deadline, gap):
    """The best value or None, and the bound."""
    data, m = peer_models.arrays(instance), instance["machines"]
    first = peer_models.list_schedule(*data, m, max(0.01, deadline - time.perf_counter()))
    if first is None:
        return None, -INF
    x, machine, makespan, bound = first
    if makespan - bound > gap * makespan and len(x) * m <= MAX_BINARIES:
        *program, t = peer_models.model(*data, m, x, machine, makespan)
        point, dual = search(*program, t)
        if point is not None:
            makespan, bound = min(makespan, point[t]), max(bound, dual)
    return makespan, bound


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


def solve_plant(instance, search, deadline, time_limit):
    """The best value or None, and the bound."""
    plant, start, bound = peer_models.Plant(instance), None, -INF
    model = plant.model(HORIZON)
    if (root := relaxed(model, deadline)) is not None:
        bound, start = root[-1], relaxed(model, deadline, plant.rounded(root[: len(plant.job)]))
    if start is not None and not plant.by_cost:
        model = plant.model(start[-1] * (1 + 1e-9))
    if time.perf_counter() < deadline:
        point, proved = search(*model, start, len(model[-1]) - 1)
        bound = max(bound, proved)
        if point is not None and (start is None or point[-1] < start[-1]):
            # A binary that is zero only within tolerance would carry an amount with no set-up.
            clean = relaxed(model, time.perf_counter() + time_limit, np.round(point[model[-1]]))
            start = start if clean is None else clean
    return None if start is None else plant.value(start), bound


def solve(instance, solver, time_limit=10.0, gap=1e-4, threads=1):
    is_plant, began = families.is_plant(instance), time.perf_counter()
    deadline = began + time_limit
    search = partial(SOLVERS[solver], deadline=deadline, gap=gap, threads=threads)
    if is_plant:
        value, bound = solve_plant(instance, search, deadline, time_limit)
    else:
        value, bound = solve_identical(instance, search, deadline, gap)
    if value is None:
        status, bound = "infeasible" if bound == INF else "unknown", None
    else:
        bound = min(bound, value)
        status = "optimal" if value - bound <= (gap * 1.001 + 1e-7) * abs(value) else "feasible"
    return {"status": status, "value": value, "lower_bound": bound, "seconds": time.perf_counter() - began}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("solver", choices=SOLVERS)
    parser.add_argument("instance", type=argparse.FileType())
    parser.add_argument("--time-limit", type=float, default=10.0)
    parser.add_argument("--gap", type=float, default=1e-4)
    parser.add_argument("--threads", type=int, default=1)
    args = parser.parse_args()
    print(json.dumps(solve(json.load(args.instance), args.solver, args.time_limit, args.gap, args.threads)))


if __name__ == "__main__":
    main()
