"""Give each job the values of its keys, from the lines that `properties` found."""

from typing import Any

import numpy as np

from slc.errors import InputError
from slc.formats.tables.cells.headings import heading_of
from slc.formats.tables.cells.names import FLAGS, Names, name_in
from slc.formats.tables.cells.roles import COSTS, LIMITS, ORDER, PACES, PROPERTIES, RATES, SIDES, WHICH_MACHINES
from slc.formats.tables.lines.not_data import title_of_notes
from slc.formats.tables.values.contents import Contents
from slc.formats.tables.values.figures import Series
from slc.model.arrays import Floats, Ints
from slc.model.draft import Draft
from slc.model.items import Items
from slc.model.wording import figure, listed, quoted


def add_job_keys(contents: Contents, machines: Names, draft: Draft) -> None:
    """A machine's own figure replaces the one that a job has for all machines."""
    across, is_plant = contents.layout.across, _is_plant(contents, draft)
    lines = across.having(*PROPERTIES.keys() - {*ORDER})
    lines.sort(key=lambda line: (bool(across.verdicts[line].machine), across.verdicts[line].role != "step"))
    for line in lines:
        (role, _, machine, _), series = across.verdicts[line], contents.of_jobs[line]
        jobs = contents.layout.jobs_of(series.cells)
        if role == "time" and not is_plant:
            _fix_times(draft.jobs, jobs, contents.figures.times(series))
            continue
        if machine and machines and machine not in machines.all:
            cause = f"they are {listed([*machines.all])}. To name them, add rows under 'machine,speed'"
            raise InputError(f"{quoted(series.name)} names no machine; {cause}", across.lines.place(line))
        values = draft.jobs.values.setdefault(PROPERTIES[role].name, {})
        if role == "notes":
            _add_notes(values, jobs, series, contents)
        elif role == WHICH_MACHINES and machine:
            for job, text in zip(jobs.tolist(), contents.grid.texts(series.cells), strict=True):
                allowed = values.setdefault(job, [])
                allowed += [machine] if FLAGS.get(text.casefold(), True) and machine not in allowed else []
        else:
            for job, value in zip(jobs.tolist(), _values(contents, line, machines, draft), strict=True):
                if machine and not isinstance(values.get(job), dict):
                    values[job] = dict.fromkeys(machines.all, values[job]) if job in values else {}
                if machine:
                    values[job][machine] = value
                elif value is not None:
                    values[job] = sorted({*values[job], *value}) if role == WHICH_MACHINES and job in values else value
    _check_every_job_has_a_pace(contents, draft.jobs)


def _add_notes(values: dict[int, Any], jobs: Ints, series: Series, contents: Contents) -> None:
    title = title_of_notes(series.name)
    texts = contents.grid.texts(series.cells)
    longest = contents.book.request.limits.name_length
    for job, text in zip(jobs.tolist(), map(name_in, texts) if title else texts, strict=True):
        values.setdefault(job, {}).setdefault(title or " ".join(series.name.split())[:longest] or "Note", text)


def _is_plant(contents: Contents, draft: Draft) -> bool:
    """If not, a job's time is also its amount. Notes, and costs that are not minimised, make no plant."""
    across = contents.layout.across

    def says_more(line: int) -> bool:
        role, _, machine, _ = across.verdicts[line]
        plain_time = role == "time" and not machine and "fixed" not in across.lines.heading(line).words
        return role not in (*COSTS, "notes", "family") and not plain_time and len(contents.of_jobs[line].cells) > 0

    minimises_cost = contents.book.objective == "cost"
    return bool(draft.listed_machines) or minimises_cost or any(map(says_more, across.having(*PROPERTIES)))


def _values(contents: Contents, line: int, machines: Names, draft: Draft) -> list[Any]:
    role, series = contents.layout.across.verdicts[line].role, contents.of_jobs[line]
    if role != "unit_time":
        values = contents.values(PROPERTIES[role], series, machines)
        if role == WHICH_MACHINES and heading_of(series.name).is_negated:
            return [[name for name in machines.all if own is not None and name not in own] for own in values]
        return values
    rates = contents.figures.rates_of_unit_times(series)
    if heading_of(series.name).is_per_batch and (steps := draft.jobs.values.get("step")):
        rates = rates * [steps.get(job, 1) for job in contents.layout.jobs_of(series.cells).tolist()]
    return list(rates.tolist())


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
        paced[contents.layout.jobs_of(series.cells)] = True
    missing = np.flatnonzero(~paced).tolist()
    joined = [line for line in across.having(*PACES) if across.verdicts[line].why]
    for job in [job for job in missing if joined and jobs.low[job] > 0 and not contents.book.speeds][:1]:
        cause = f"has an amount, but no time or rate under {across.lines.describe(joined[0])}"
        raise InputError(f"job {quoted(jobs.names[job])} {cause}", jobs.place(job, "name"))
    if missing and across.having("time") and not along.having(*LIMITS) and not across.having(*SIDES):
        line, position = np.flatnonzero(along.ordinary)[missing[0]], across.lines.positions[across.having(*PACES)[0]]
        place = along.lines.place(line, None if across.lines.added else position)
        raise InputError(f"job {quoted(jobs.names[missing[0]])} has no time", place)
    if missing and contents.having(*RATES):
        names = listed([jobs.names[job] for job in missing])
        contents.book.warnings.append(f"These jobs have no rate, so they have the rate 1 on every machine: {names}.")
