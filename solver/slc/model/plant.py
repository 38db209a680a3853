"""What an instance says of its machines and jobs beyond the identical case: rates, set-ups, hours, batches and cost."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from slc.model.arrays import Floats, Ints, Mask
from slc.model.result import Objective

_KEY_STEP = 2**32  # above any machine's index, so that a job and a machine make one sortable key


@dataclass(frozen=True, eq=False)
class ByMachine:
    """A figure of each job, which is either the same on every machine or listed machine by machine."""

    common: Floats  # one for each job; NaN where the job's figures are listed
    jobs: Ints  # the listed figures, sorted by job and then by machine
    machines: Ints
    values: Floats

    @cached_property
    def _keys(self) -> Ints:
        return self.jobs * _KEY_STEP + self.machines

    def at(self, jobs: Ints, machines: Ints) -> Floats:
        """The figure of each job on the machine beside it; NaN where the job's list leaves that machine out."""
        if not len(self.values):
            return self.common[jobs]
        wanted = jobs * _KEY_STEP + machines
        found = np.minimum(np.searchsorted(self._keys, wanted), len(self.values) - 1)
        return np.where(self._keys[found] == wanted, self.values[found], self.common[jobs])

    def as_json(self, machine_names: tuple[str, ...]) -> list[Any]:
        """For each job, a number or an object by machine name."""
        figures: list[Any] = [{} if math.isnan(figure) else figure for figure in self.common.tolist()]
        for job, machine, value in zip(self.jobs.tolist(), self.machines.tolist(), self.values.tolist(), strict=True):
            figures[job][machine_names[machine]] = value
        return figures


class Timing(NamedTuple):
    """A piece takes `setup + amount * unit_time`. `unit_time` is NaN where the machine cannot do the job."""

    setup: Floats
    unit_time: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Plant:
    """Every array has one entry for each machine or for each job, and holds the default where nothing was said."""

    machine_names: tuple[str, ...]
    named: bool  # the machines were listed, and not merely counted
    speed: Floats
    ready: Floats
    until: Floats  # inf where there is none

    fixed: Mask  # the job was given a `time`, and so has the amount 1
    pace: ByMachine  # the time of a fixed job, and the rate of any other
    setup: ByMachine
    on: ByMachine  # 1 for the machines that may do the job
    min_batch: Floats
    split: Mask
    cost: Floats

    objective: Objective
    deadline: float  # inf where there is none

    def timing(self, jobs: Ints, machines: Ints) -> Timing:
        """How long each job takes on the machine beside it."""
        pace = self.pace.at(jobs, machines)
        unit_time = np.divide(1, pace, out=pace.copy(), where=~self.fixed[jobs]) / self.speed[machines]
        return Timing(np.nan_to_num(self.setup.at(jobs, machines)), unit_time * self.on.at(jobs, machines))

    def pairs(self) -> tuple[Ints, Ints]:
        """Every job and machine that go together, sorted by job and then by machine. There may be n × m of them."""
        count = len(self.speed)
        anywhere = np.flatnonzero(~np.isnan(self.pace.common + self.on.common))
        everywhere = (anywhere[:, None] * _KEY_STEP + np.arange(count)).ravel()
        keys = np.unique(np.concatenate([self.pace._keys, self.on._keys, everywhere]))
        jobs, machines = np.divmod(keys, _KEY_STEP)
        able = ~np.isnan(self.timing(jobs, machines).unit_time)
        return jobs[able], machines[able]

    def has_a_machine(self) -> Mask:
        """Whether any machine can do each job."""
        able = ~np.isnan(self.pace.common + self.on.common)
        for listed in (self.pace, self.on):
            able[listed.jobs[~np.isnan(self.timing(listed.jobs, listed.machines).unit_time)]] = True
        return able

    def machines_as_json(self) -> int | list[dict[str, Any]]:
        if not self.named:
            return len(self.machine_names)
        columns = zip(self.machine_names, self.speed.tolist(), self.ready.tolist(), self.until.tolist(), strict=True)
        defaults = {"name": None, "speed": 1, "ready": 0, "until": math.inf}
        return [_without(dict(zip(defaults, row, strict=True)), defaults) for row in columns]

    def add_job_keys(self, jobs: list[dict[str, Any]]) -> None:
        """Add the plant's keys to the JSON form of each job, or of the first few."""
        paces, setups, allowed = (figure.as_json(self.machine_names) for figure in (self.pace, self.setup, self.on))
        plain = zip(self.min_batch.tolist(), self.split.tolist(), self.cost.tolist(), strict=True)
        defaults = {"rate": 1, "setup": 0, "on": None, "min_batch": 0, "split": False, "cost": 0}
        for job, fixed, pace, setup, on, rest in zip(jobs, self.fixed, paces, setups, allowed, plain, strict=False):
            if fixed:
                del job["min"], job["max"]
                job["time"] = pace
            values = 1 if fixed else pace, setup, list(on) if isinstance(on, dict) else None, *rest
            job |= _without(dict(zip(defaults, values, strict=True)), defaults)


def _without(entry: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in entry.items() if value != defaults[key]}
