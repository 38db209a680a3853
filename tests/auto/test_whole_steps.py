import random
from itertools import product

import numpy as np

import slc
from slc.budget import Budget
from slc.engine import Engine
from slc.model.options import Options
from slc.search.subproblem import Incumbent, Subproblem
from slc.solvers.base.assignment_lp import AssignmentLp
from slc.solvers.base.problem import Problem
from slc.solvers.base.relaxation.solving import relax_directly


def mostly_whole(rng, step):
    jobs = [{"name": f"j{index}", "min": rng.randint(1, 4) * step} for index in range(5)]
    jobs += [{"name": "a", "min": rng.choice([0, 1, 1.3]) * step}, {"name": "b", "min": rng.choice([0, 1]) * step}]
    row = {"name": "need", "terms": {"a": 1, "b": rng.uniform(0.1, 0.9)}, "min": rng.uniform(2.5, 4) * step}
    return slc.Instance.from_dict({"machines": 3, "jobs": jobs, "constraints": [row]})


def test_the_roots_bound_often_passes_the_preemptive_one_and_never_the_optimum():
    rng, budget, raised = random.Random(1), Budget(time_left=600), 0
    for step in [1, 0.1, 7e5] * 4:
        instance = mostly_whole(rng, step)
        problem = Problem.scaled(instance)
        lp = AssignmentLp(problem, problem.makespan_program(), elastic=False)
        optimum = min(lp.least_makespan(np.array([0, *rest]), budget) for rest in product(range(3), repeat=6))
        root = Engine(instance, Options(gap=0)).advance(Subproblem(), Incumbent(), Budget(time_left=60))
        bound = root.closed_bound / problem.unit
        assert bound <= optimum * (1 + 1e-9)
        raised += bound > relax_directly(problem, budget).bound * (1 + 1e-4)
    assert raised >= 4


def test_the_root_proves_that_whole_jobs_leave_the_fraction_to_the_one_job_that_can_use_it():
    """The mean load is 20.05, but nine machines hold only whole jobs."""
    jobs = [{"name": f"j{index}", "min": 1, "max": 1} for index in range(195)] + [{"name": "a"}, {"name": "b"}]
    row = {"name": "need", "terms": {"a": 1, "b": 0.01}, "min": 5.5}
    instance = slc.Instance.from_dict({"machines": 10, "jobs": jobs, "constraints": [row]})
    root = Engine(instance, Options(gap=1e-3)).advance(Subproblem(), Incumbent(), Budget(time_left=60))
    assert root.remaining == []
    assert root.closed_bound <= 20 + 0.5 / 1.01 <= root.schedule.value
