"""Give each job the values of its keys, from the lines that `properties` found."""

from typing import Any

import numpy as np

from slc.errors import InputError
from slc.formats.tables.contents import Contents
from slc.formats.tables.roles import COSTS, LIMITS, PACES, PROPERTIES, RATES, SIDES
from slc.formats.tables.values import values_of
from slc.model.arrays import Floats, Ints
from slc.model.draft import Draft
from slc.model.items import Items
from slc.model.wording import figure, listed, quoted


def add_job_keys(contents: Contents, draft: Draft) -> None:
    """A machine's own figure replaces the one that a job has for all machines."""
    across, is_plant = contents.layout.across, _is_plant(contents, draft)
    names = _machine_names(contents, draft) if is_plant else []
    known = set(names)
    for line in sorted(across.having(*PROPERTIES), key=lambda line: bool(across.verdicts[line].machine)):
        role, _, machine, _ = across.verdicts[line]
        jobs = contents.jobs_of(contents.of_jobs[line].cells)
        if role == "time" and not is_plant:
            _fix_times(draft.jobs, jobs, contents.figures.times(contents.of_jobs[line]))
            continue
        if machine and names and machine not in known:
            cause = f"names no machine; they are {listed(names)}. To name them, add rows under 'machine,speed'"
            raise InputError(f"{quoted(across.lines.names[line])} {cause}", across.lines.place(line))
        values = draft.jobs.values.setdefault(PROPERTIES[role].name, {})
        for job, value in zip(jobs.tolist(), _values(contents, line, known), strict=True):
            if machine and not isinstance(values.get(job), dict):
                values[job] = dict.fromkeys(names, values[job]) if job in values else {}
            if machine:
                values[job][machine] = value
            elif value is not None:
                values[job] = value
    _check_every_job_has_a_pace(contents, draft.jobs)


def _is_plant(contents: Contents, draft: Draft) -> bool:
    """If not, a job's time is also its amount. Costs that are not minimised make no plant."""
    across = contents.layout.across

    def says_more(line: int) -> bool:
        role, _, machine, _ = across.verdicts[line]
        plain_time = role == "time" and not machine and "fixed" not in across.lines.heading(line).words
        return role not in COSTS and not plain_time and len(contents.of_jobs[line].cells) > 0

    minimises_cost = contents.layout.table.objective == "cost"
    return bool(draft.listed_machines) or minimises_cost or any(map(says_more, across.having(*PROPERTIES)))


def _machine_names(contents: Contents, draft: Draft) -> list[str]:
    request = contents.layout.table.request
    count = min(request.machines or draft.machines or 0, request.limits.machines)
    return [machine["name"] for machine in draft.listed_machines] or [str(index + 1) for index in range(count)]


def _values(contents: Contents, line: int, machines: set[str]) -> list[Any]:
    figures, role, series = contents.figures, contents.layout.across.verdicts[line].role, contents.of_jobs[line]
    if role != "unit_time":
        return values_of(PROPERTIES[role], series, figures, machines)
    times = figures.unit_times(series)
    figures.grid.refuse(series.cells[times < 1e-100], "is the time for one unit, so it must be above zero")
    return list((1 / times).tolist())


def _fix_times(jobs: Items, timed: Ints, times: Floats) -> None:
    for at in np.flatnonzero((times < jobs.low[timed]) | (times > jobs.high[timed]))[:1].tolist():
        job, cause = int(timed[at]), "is negative" if times[at] < 0 else "is outside its own min and max"
        subject = f"the time {figure(times[at])} of job {quoted(jobs.names[job])}"
        raise InputError(f"{subject} {cause}", jobs.place(job, "time"))
    jobs.low[timed] = jobs.high[timed] = times


def _check_every_job_has_a_pace(contents: Contents, jobs: Items) -> None:
    along, across = contents.layout.along, contents.layout.across
    paced = np.zeros(len(jobs.names), bool)
    for series in contents.having(*PACES):
        paced[contents.jobs_of(series.cells)] = True
    missing = np.flatnonzero(~paced).tolist()
    if missing and across.having("time") and not along.having(*LIMITS) and not across.having(*SIDES):
        line, position = np.flatnonzero(along.ordinary)[missing[0]], across.lines.positions[across.having(*PACES)[0]]
        raise InputError(f"job {quoted(jobs.names[missing[0]])} has no time", along.lines.place(line, position))
    if missing and contents.having(*RATES):
        names = listed([jobs.names[job] for job in missing])
        contents.layout.table.warnings.append(
            f"These jobs have no rate, so they have the rate 1 on every machine: {names}."
        )
