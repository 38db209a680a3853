"""Turn a table whose lines all have roles into jobs, constraints and a plant."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from slc.errors import InputError
from slc.formats.tables.cells import RELATION
from slc.formats.tables.conversion import choose_units, convert_constraints
from slc.formats.tables.figures import NOT_A_NUMBER, Figures, Series
from slc.formats.tables.layout import Layout
from slc.formats.tables.limit_cells import LimitCells, limit_cells, without_blanks
from slc.formats.tables.plant_cells import flag, list_machines, machine_series, machines_in
from slc.formats.tables.roles import name_in
from slc.formats.tables.settings import count_of_machines, describe
from slc.formats.tables.sides import LIMITS, PROPERTIES, SIDES, Side
from slc.formats.tables.units import unit_of
from slc.model.arrays import Floats, Ints
from slc.model.draft import Draft
from slc.model.items import Items
from slc.model.wording import figure, listed, quoted

_IN_WORDS = ("split", "on")
_NO_LIMITS = {
    "rows": "the table has one job a row, so it needs a 'time' column, or a 'min' or 'max' row for its constraints",
    "columns": (
        "the table has one job a column, so its constraints need 'min' or 'max' columns, 'relation' and 'value' "
        "columns, or a last column of cells such as '>= 56'; for one job a row, write 'job' in this cell"
    ),
}


def assemble(layout: Layout) -> Draft:
    _check_shape(layout)
    return _Assembly(layout).draft()


def _check_shape(layout: Layout) -> None:
    grid, table = layout.grid, layout.table
    for fault in layout.faults[:1]:
        raise fault
    kept = ~(layout.along.cells_with("ignore") | layout.across.cells_with("ignore"))
    for side in (layout.along, layout.across):
        lines = side.lines
        unnamed = np.append(side.ordinary & (lines.name_cells < 0), False)
        cause = "a row that has no name in its first cell" if lines.kind == "row" else "a column that has no header"
        grid.refuse(np.flatnonzero(unnamed[lines.line_of] & kept), f"is in {cause}")
        side.leave_out(unnamed[:-1], "it has no name")
        grid.refuse_unusable(lines.name_cells[side.ordinary])
    corner = grid.sheet.place(int(grid.row_numbers[table.header]), table.name_column)
    if not layout.along.ordinary.any():
        raise InputError("the table has no jobs", corner)
    if not layout.is_whole:
        raise InputError(_NO_LIMITS[layout.jobs_in], corner)


class _Assembly:
    def __init__(self, layout: Layout) -> None:
        self.layout, self.table, self.grid = layout, layout.table, layout.grid
        self.along, self.across = along, across = layout.along, layout.across
        self.job_of_line = np.cumsum(along.ordinary) - 1
        self.in_jobs = along.cells_with("job")
        self.coefficients = np.flatnonzero(self.in_jobs & across.cells_with("constraint"))
        self.job_limits, self.limits = limit_cells(layout, along), limit_cells(layout, across)
        self.series = {line: self._series(line) for line in across.having(*PROPERTIES, *SIDES)}
        self.machines = machine_series(layout)
        deadline = self.table.settings.get("deadline")
        self.deadline = Series(np.array([deadline.value]), self.table.deadline_unit, "deadline") if deadline else None
        self.figures = self._figures()

    def _series(self, line: int) -> Series:
        cells, role = self.across.lines.cells(line), self.across.verdicts[line].role
        cells = cells[self.in_jobs[cells]]
        if role in SIDES:
            cells = cells[np.isin(cells, self.job_limits.cells)]
        elif role != "time" or self.across.verdicts[line].machine:
            cells = without_blanks(self.layout, cells)
        return Series(cells, self.layout.unit_text(line), self.across.lines.names[line])

    def _figures(self) -> Figures:
        grid, read = self.grid, np.zeros(len(self.grid.forms), bool)
        numeric = [one for line, one in self.series.items() if self.across.verdicts[line].role not in _IN_WORDS]
        for one in (*numeric, *self.machines.values(), *filter(None, [self.deadline])):
            read[one.cells] = True
        read[self.coefficients] = True
        read[self.job_limits.cells] = False
        grid.refuse(np.flatnonzero(read & (grid.forms == RELATION)), NOT_A_NUMBER)
        read[self.job_limits.cells] = read[self.limits.cells] = True
        figures = Figures(grid, read, self.table.warnings)
        line_of = self.along.lines.line_of
        for units in self.across.having("unit"):
            by_job = {line_of[cell]: unit_of(grid.text(cell)) for cell in self.across.lines.cells(units).tolist()}
            for line in self.across.having("time"):
                cells = self.series[line].cells.tolist()
                figures.give_units({cell: by_job[line_of[cell]] for cell in cells if line_of[cell] in by_job})
        return figures

    def draft(self) -> Draft:
        table, figures, across = self.table, self.figures, self.across
        by_role: dict[str, list[Series]] = defaultdict(list)
        for line, one in self.series.items():
            by_role[across.verdicts[line].role] += [one] if len(one.cells) else []
        by_role["hours"] = [one for key, one in self.machines.items() if key != "speed"]
        by_role["hours"] += [self.deadline] if self.deadline else []
        time_unit, amount_unit = choose_units(self.layout, figures, by_role)
        for one in (one for role in SIDES for one in by_role[role]):
            figures.values[one.cells] = figures.amounts(one)
        convert_constraints(self.layout, figures, self.coefficients, self.limits)
        jobs = self._items(self.along, self.job_limits, 0.0)
        constraints = self._items(across, self.limits, -np.inf)
        constraint_of = (np.cumsum(across.ordinary) - 1)[across.lines.line_of[self.coefficients]]
        draft = Draft(
            jobs=jobs,
            constraints=constraints,
            cells=(constraint_of, self._jobs_of(self.coefficients), figures.values[self.coefficients]),
            settings={"name": table.label("name"), "time_unit": time_unit, "amount_unit": amount_unit},
            how_to_state_machines="add the row 'machines,3'",
        )
        self._add_machines(draft)
        self._add_properties(draft)
        self._add_goal(draft)
        draft.warnings = [*table.warnings, *across.warnings(), *self.along.warnings(), *self._doubts(draft)]
        return draft

    def _jobs_of(self, cells: Ints) -> Ints:
        return self.job_of_line[self.along.lines.line_of[cells]]

    def _items(self, side: Side, limits: LimitCells, no_min: float) -> Items:
        grid, lines, crossing = self.grid, side.lines, self.layout.other(side)
        chosen = np.flatnonzero(side.ordinary)
        cells = {"min": limits.low[chosen], "max": limits.high[chosen]}
        low, high = (
            np.where(cells[key] >= 0, self.figures.values[cells[key]], absent)
            for key, absent in (("min", no_min), ("max", np.inf))
        )

        def place(index: int, key: str) -> str:
            if key in cells and cells[key][index] >= 0:
                return grid.place(int(cells[key][index]))
            own = lines.cells(int(chosen[index]))
            holding = own[crossing.mask(key, "unit_time" if key == "rate" else key)[crossing.lines.line_of[own]]]
            # Of several, as with "rate F1" and "rate F2", the one that is wrong is likeliest the least.
            return (
                grid.place(int(holding[np.argmin(grid.values[holding])]))
                if len(holding)
                else lines.place(int(chosen[index]))
            )

        names = [lines.names[line] for line in chosen.tolist()]
        return Items([name_in(name) if name[0] == '"' else name for name in names], low, high, place)

    def _add_machines(self, draft: Draft) -> None:
        table, setting = self.table, self.table.settings.get("machines")
        draft.machines = count_of_machines(self.grid, setting, table.request.limits) if setting else None
        list_machines(table, self.figures, self.machines, draft)
        if setting and draft.listed_machines and draft.machines != len(draft.listed_machines):
            raise self.grid.fault(
                setting.value, f"is not the number of machines that are listed, {len(draft.listed_machines)}"
            )
        headed = list(dict.fromkeys(filter(None, (self.across.verdicts[line].machine for line in self.series))))
        count = table.request.machines or draft.machines
        if (
            headed
            and not draft.listed_machines
            and count in (None, len(headed))
            and not (count and "".join(headed).isdigit())
        ):
            draft.listed_machines = [{"name": name} for name in headed]
            table.warnings.append(f"The machines were taken from the headings: {listed(headed)}.")
        if maybe := table.may_count_machines:
            read = (
                f"{describe(self.grid, maybe)} was read as a {'job' if self.layout.jobs_in == 'rows' else 'constraint'}"
            )
            if draft.machines is None and not draft.listed_machines and count is None:
                draft.how_to_state_machines = (
                    f"{read}; if it is their number, rename it 'machines', else add such a row"
                )
            table.warnings.append(f"{read}. If it is the number of machines, rename it 'machines'.")

    def _machine_names(self, draft: Draft) -> list[str]:
        if draft.listed_machines:
            return [machine["name"] for machine in draft.listed_machines]
        count = min(self.table.request.machines or draft.machines or 0, self.table.request.limits.machines)
        return [str(number) for number in range(1, count + 1)]

    def _add_properties(self, draft: Draft) -> None:
        across, given = self.across, draft.jobs.values
        lines = across.having(*PROPERTIES)
        of_a_plant = [line for line in lines if across.verdicts[line].role != "cost" and not self._is_plain_time(line)]
        is_plant = bool(draft.listed_machines or self.table.objective == "cost")
        is_plant = is_plant or any(len(self.series[line].cells) for line in of_a_plant)
        names = self._machine_names(draft) if is_plant else []
        known = set(names)
        for line in sorted(lines, key=lambda line: bool(across.verdicts[line].machine)):
            role, _, machine, _ = across.verdicts[line]
            jobs = self._jobs_of(self.series[line].cells)
            if role == "time" and not is_plant:
                self._fix_times(draft.jobs, jobs, self.figures.times(self.series[line]))
                continue
            if machine and names and machine not in known:
                cause = f"names no machine; they are {listed(names)}. To name them, add rows under 'machine,speed'"
                raise InputError(f"{quoted(across.lines.names[line])} {cause}", across.lines.place(line))
            values = given.setdefault("rate" if role == "unit_time" else role, {})
            for job, value in zip(jobs.tolist(), self._values(line, known), strict=True):
                if machine and not isinstance(values.get(job), dict):
                    values[job] = dict.fromkeys(names, values[job]) if job in values else {}
                if machine:
                    values[job][machine] = value
                elif value is not None:
                    values[job] = value
        self._check_every_job_has_a_length(draft)

    def _is_plain_time(self, line: int) -> bool:
        role, _, machine, _ = self.across.verdicts[line]
        return role == "time" and not machine and "fixed" not in self.across.lines.heading(line).words

    def _values(self, line: int, machines: set[str]) -> list[Any]:
        grid, figures, role, series = self.grid, self.figures, self.across.verdicts[line].role, self.series[line]
        if role == "split":
            return [flag(grid, cell) for cell in series.cells.tolist()]
        if role == "on":
            return [machines_in(text, machines) for text in grid.texts(series.cells)]
        if role == "unit_time":
            times = figures.unit_times(series)
            grid.refuse(series.cells[times < 1e-100], "is the time for one unit, so it must be above zero")
            return list((1 / times).tolist())
        readers = {"rate": figures.rates, "min_batch": figures.amounts, "cost": figures.costs}
        return list(readers.get(role, figures.times)(series).tolist())

    def _fix_times(self, jobs: Items, timed: Ints, times: Floats) -> None:
        for at in np.flatnonzero((times < jobs.low[timed]) | (times > jobs.high[timed]))[:1].tolist():
            cause = "is negative" if times[at] < 0 else "is outside its own min and max"
            job = int(timed[at])
            raise InputError(
                f"the time {figure(times[at])} of job {quoted(jobs.names[job])} {cause}", jobs.place(job, "time")
            )
        jobs.low[timed] = jobs.high[timed] = times

    def _check_every_job_has_a_length(self, draft: Draft) -> None:
        along, across = self.along, self.across
        paces = across.having("time", "rate", "unit_time")
        paced = np.zeros(len(draft.jobs.names), bool)
        for line in paces:
            paced[self._jobs_of(self.series[line].cells)] = True
        missing = np.flatnonzero(~paced).tolist()
        if missing and across.having("time") and not along.having(*LIMITS) and not across.having(*SIDES):
            line, position = int(np.flatnonzero(along.ordinary)[missing[0]]), int(across.lines.positions[paces[0]])
            raise InputError(
                f"job {quoted(draft.jobs.names[missing[0]])} has no time", along.lines.place(line, position)
            )
        if missing and draft.jobs.values.get("rate"):
            names = listed([draft.jobs.names[job] for job in missing])
            self.table.warnings.append(f"These jobs have no rate, so they have the rate 1 on every machine: {names}.")

    def _add_goal(self, draft: Draft) -> None:
        settings = self.table.settings
        if self.deadline:
            draft.settings["deadline"] = float(self.figures.times(self.deadline)[0])
            draft.setting_places["deadline"] = self.grid.place(settings["deadline"].value)
        if "objective" in settings:
            draft.settings["objective"] = self.table.objective
            draft.setting_places["objective"] = self.grid.place(settings["objective"].value)

    def _doubts(self, draft: Draft) -> Iterator[str]:
        grid, along, constraints = self.grid, self.along, draft.constraints
        if len(wide := self.table.rows_wider_than_the_header()):
            doubt = "If a number in it has a comma, put that number in quotation marks."
            yield f"Row {grid.row_numbers[wide[0]]} has more cells than the header. {doubt}"
        if unlimited := np.flatnonzero(np.isinf(constraints.low) & np.isinf(constraints.high)).tolist():
            names = listed([constraints.names[index] for index in unlimited])
            yield f"These constraints have no min or max, so they limit nothing: {names}."
        jobs = np.flatnonzero(along.ordinary)
        for first in [line for line in along.having(*LIMITS) if line > jobs[0]][:1]:
            if late := [along.lines.names[line] for line in jobs[jobs > first].tolist()]:
                yield f"These stand after the limits, but were read as jobs: {listed(late)}."
