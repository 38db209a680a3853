"""Files that PuLP, Pyomo, OR-Tools and linopy wrote."""

from pathlib import Path

import pytest

import slc

FOLDER = Path(__file__).parent / "model_files"
LINOPY = ["x(07:30)#0", "x(lateshift)#1", "x(a-b)#2", "y#3"]


@pytest.mark.parametrize(
    ("file", "jobs", "constraints", "makespan"),
    [
        ("pulp.lp", ["b", "slot_07:30"], ["_C1", "empty", "need:1"], 2 / 7),
        ("pulp.mps", ["b", "slot_07:30"], ["need:1", "_C1", "empty"], 2 / 7),
        ("pyomo.lp", ["x(b)", "x(_07_30_)"], ["r_l_need_", "r_u_need_", "c_u_e_"], 2 / 7),
        ("pyomo.mps", ["x(_07_30_)", "x(b)"], ["r_l_need_", "r_u_need_", "c_u_e_"], 2 / 7),
        ("ortools.lp", ["slot_07_30", "b"], ["need_rhs", "need_lhs", "auto_c_000000001"], 2 / 7),
        ("ortools.mps", ["slot_07:30", "b", "spare", "idle", "auto_v_000000004"], ["need", "auto_c_000000001"], 1),
        ("linopy.lp", ["x0", "x1", "x2", "x3"], ["c0", "c1", "c2", "c3"], 1 / 4),
        ("linopy_named.lp", LINOPY, ["need#0", "cap(07:30)#1", "cap(lateshift)#2", "cap(a-b)#3"], 1 / 4),
        ("linopy_named.mps", LINOPY, ["need#0", "cap(07:30)#1", "cap(lateshift)#2", "cap(a-b)#3"], 1 / 4),
        ("../as_typed/constant.lp", ["a", "b"], ["need"], 0.2857143),
        (
            "../as_typed/odd-names.lp",
            ["slot_07:30", "slot_08:00", "slot_19:15", "late"],
            ["young", "middle", "old"],
            7.034483,
        ),
    ],
)
def test_a_tools_file_gives_its_own_jobs_and_value(file, jobs, constraints, makespan):
    instance = slc.read(FOLDER / file, machines=2)
    assert (list(instance.job_names), list(instance.constraint_names)) == (jobs, constraints)
    assert slc.solve(instance, gap=0).makespan == pytest.approx(makespan, rel=1e-6)
