"""A replanned week with every mark that a handout can bear, written out so that no solver is needed."""

import slc
from slc.model.result import DatedJob, MachineHours, Stats

NIGHTS = [[16.0, 24.0], [40.0, 48.0]]


def _piece(job, machine, start, end, amount, changeover=0.0, **more):
    more = {"changeover": changeover, "work_start": start + changeover, **more}
    return DatedJob(job, end - start, machine, start, end, amount, 0.0, f"L{machine}", **more)


# Time 0 is Monday at 06:00, and now is 10:00.
WEEK = slc.Result(
    name="paints",
    label="L2 is down",
    status="optimal",
    stopped_by=None,
    algorithm="auto",
    objective="tardiness",
    value=8.5,
    makespan=30.0,
    lower_bound=8.5,
    gap=0.0,
    guarantee=None,
    time_unit="h",
    amount_unit="pallets",
    begins="2027-01-04T06:00",
    now=4.0,
    changes={"machines": {"L2": {"breaks": [[4.0, 10.0]]}}, "jobs": {"rush": {"min": 1, "due": 42.0}, "old": None}},
    machines=[MachineHours("L1", breaks=NIGHTS), MachineHours("L2", breaks=[[4.0, 10.0], *NIGHTS])],
    schedule=[
        _piece("SO1", 1, 0.0, 12.0, 24.0, family="white", due=18.0, begun=True, notes={"Customer": "=Shop A"}),
        _piece("SO2", 1, 12.0, 26.5, 11.0, 1.0, family="black", due=18.0, late=8.5, paused=8.0, moved_from="L2"),
        _piece("rush", 2, 28.0, 30.0, 0.04, 0.5, family="white", due=42.0, waits_for=["SO2"], notes={"job": "17"}),
        DatedJob("stock", 0.0, None, None, None),
    ],
    moved=["SO2"],
    added=["rush"],
    became_late=["SO2"],
    became_on_time=["SO1"],
    constraints=[],
    conflict=[],
    left_out=["the sheet Downtime"],
    warnings=[],
    stats=Stats(),
)
