"""Give each job the values of its keys, from the lines that `properties` found."""

from typing import Any

import numpy as np

from slc.errors import InputError
from slc.formats.tables.cells.headings import heading_of
from slc.formats.tables.cells.names import FLAGS, Names, name_in
from slc.formats.tables.cells.roles import COSTS, LIMITS, ORDER, PACES, PROPERTIES, RATES, SIDES, WHICH_MACHINES
from slc.formats.tables.lines.not_data import title_of_notes
from slc.formats.tables.values.contents import Contents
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
        if role == "time" and not is_plant:
            _fix_times(draft.jobs, series.rows, contents.figures.times(series))
            continue
        if machine and machines and machine not in machines.all:
            cause = f"they are {listed([*machines.all])}. To name them, add rows under 'machine,speed'"
            raise InputError(f"{quoted(series.name)} names no machine; {cause}", across.lines.place(line))
        values = draft.jobs.values.setdefault(PROPERTIES[role].name, {})
        for job, value in _values(contents, line, machines, draft).items():
            if role == "notes":
                values.setdefault(job, {}).setdefault(*value)
            elif role == WHICH_MACHINES and value is not None:
                values[job] = list(dict.fromkeys([*values.get(job, ()), *value]))
            elif machine:
                if not isinstance(values.get(job), dict):
                    values[job] = dict.fromkeys(machines.all, values[job]) if job in values else {}
                values[job][machine] = value
            elif value is not None:
                values[job] = value
    _check_every_job_has_a_pace(contents, draft.jobs)
    if contents.having("equal") and not contents.layout.along.having(*LIMITS):
        _report_jobs_with_no_amount(contents, draft.jobs)


def _is_plant(contents: Contents, draft: Draft) -> bool:
    """If not, a job's time is also its amount. Notes, and costs that are not minimised, make no plant."""
    across = contents.layout.across

    def says_more(line: int) -> bool:
        role, _, machine, _ = across.verdicts[line]
        plain_time = role == "time" and not machine and "fixed" not in across.lines.heading(line).words
        return role not in (*COSTS, "notes", "family") and not plain_time and len(contents.of_jobs[line].cells) > 0

    minimises_cost = contents.book.objective == "cost"
    return bool(draft.listed_machines) or minimises_cost or any(map(says_more, across.having(*PROPERTIES)))


def _values(contents: Contents, line: int, machines: Names, draft: Draft) -> dict[int, Any]:
    """By job. A note is its title and its text."""
    (role, _, machine, _), series = contents.layout.across.verdicts[line], contents.of_jobs[line]
    heading, jobs = heading_of(series.name), series.rows.tolist()
    if role == "unit_time":
        sizes = draft.jobs.values.get("step", {}) if heading.is_per_batch else {}
        rates = contents.figures.rates_of_unit_times(series).tolist()
        return {job: rate * sizes.get(job, 1) for job, rate in zip(jobs, rates, strict=True)}
    if role == "notes":
        title, texts = title_of_notes(series.name), contents.grid.texts(series.cells)
        named = title or " ".join(series.name.split())[: contents.book.request.limits.name_length] or "Note"
        return {job: (named, name_in(text) if title else text) for job, text in zip(jobs, texts, strict=True)}
    if role == WHICH_MACHINES and machine:
        marks = zip(jobs, contents.grid.texts(series.cells), strict=True)
        return {job: [machine] * FLAGS.get(text.casefold(), True) for job, text in marks}
    values = contents.values(series, machines)
    if role == WHICH_MACHINES and heading.is_negated:
        return {job: [one for one in machines.all if own is not None and one not in own] for job, own in values.items()}
    return values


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
        paced[series.rows] = True
    missing = np.flatnonzero(~paced).tolist()
    joined = [line for line in across.having(*PACES) if across.verdicts[line].why or line in across.lines.added]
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


def _report_jobs_with_no_amount(contents: Contents, jobs: Items) -> None:
    lacking = [job for job in np.flatnonzero(np.isinf(jobs.high)).tolist() if job not in jobs.values.get("time", ())]
    if names := [jobs.names[job] for job in lacking if not jobs.low[job]]:
        contents.book.warnings.append(f"These jobs have no amount, so none of them is made: {listed(names)}.")
        contents.book.left_out.append(listed(names))
