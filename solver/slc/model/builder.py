"""Build an instance in Python, one machine, job and constraint at a time."""

from collections.abc import Callable, Iterable
from datetime import timedelta
from typing import Any

from slc.errors import InputError, LimitError, suggestion
from slc.model.date_kinds import Predecessors
from slc.model.expressions import Comparison, Expression, Job
from slc.model.instance import Instance
from slc.model.json_values import wrong
from slc.model.keys import KEYS_OF, Owner
from slc.model.kinds import MachineList
from slc.model.signatures import Function, taking
from slc.model.wording import member, quoted

Time = float | timedelta


def _taking_keys(owner: Owner, *, show_defaults: bool) -> Callable[[Function], Function]:
    keys = KEYS_OF[owner].values()
    defaults = {key.name: key.default if show_defaults and key.shows_default else None for key in keys}
    return taking(defaults, {key.name: key.description for key in keys})


class Model:
    """An instance under construction.

    Any time may be a timedelta, and with `begins` any point in time may be a date or a datetime. Figures are
    checked by `instance`, whose errors name the job, machine or constraint.

    Args:
        machines: The number of identical machines. Leave it out to name them with `add_machine`.
        **keys: The instance's own keys, as in JSON, such as `name` and `time_unit`. Timedeltas are converted to that
            unit, or else to seconds.

    Example:
        ```python
        model = slc.Model(machines=2)
        brass = model.add_job("brass", max=30, rate=2.5)
        bronze = model.add_job("bronze", max=25, rate=2)
        model.add_constraint(0.65 * brass + 0.88 * bronze >= 20, name="copper")
        result = slc.solve(model.instance())
        ```
    """

    @_taking_keys("instance", show_defaults=True)
    def __init__(self, machines: int | None = None, **keys: Any) -> None:
        self._top = _given(machines=machines) | _stated("instance", keys)
        self._entries: dict[str, dict[str, dict[str, Any]]] = {"machines": {}, "jobs": {}, "constraints": {}}
        self._jobs: set[Job] = set()

    @_taking_keys("machine", show_defaults=True)
    def add_machine(self, name: str, **keys: Any) -> str:
        """Add a named machine.

        Args:
            name: A name that no other machine has.
            **keys: The machine's keys, as in JSON.

        Returns:
            The name, for use in the keys of jobs.

        Raises:
            InputError: The name is taken, or the model was given a number of machines.
        """
        if "machines" in self._top:
            raise InputError("give either Model(machines=…) or add_machine(…), not both", "machines")
        self._add("machines", name, _stated("machine", keys))
        return name

    @_taking_keys("job", show_defaults=False)
    def add_job(self, name: str, **keys: Any) -> Job:
        """Add a job, whose amount the solver chooses. With no rate, the amount is its time.

        Args:
            name: A name that no other job has.
            **keys: The job's keys, as in JSON, such as `min` and `max`.

        Returns:
            The job, which stands for its amount in expressions.

        Raises:
            InputError: The name is taken.
        """
        self._add("jobs", name, _stated("job", keys))
        self._jobs.add(job := Job(name))
        return job

    def add_constraint(
        self,
        constraint: Comparison | Expression,
        name: str | None = None,
        *,
        min: Time | None = None,
        max: Time | None = None,
    ) -> str:
        """Add a linear constraint on the amounts of jobs.

        Args:
            constraint: A comparison such as `2 * a + b >= c + 5`, or an expression for `min` and `max` to limit.
            name: A name that no other constraint has; by default `c1`, `c2` and so on, by position.
            min: The least value of the expression.
            max: The most value of the expression.

        Returns:
            The constraint's name.

        Raises:
            InputError: The name is taken, there is no limit, or a job belongs to another model.
        """
        name = f"c{len(self._entries['constraints']) + 1}" if name is None else name
        place, limits = member("constraints", name), _given(min=min, max=max)
        if isinstance(constraint, Comparison) and not limits:
            left, right, sides = constraint
            constraint, limit = (left - right, 0.0) if isinstance(right, Expression) else (left, right)
            if limit is None:
                raise wrong(limit, "a number", member(place, sides[0]))
            limits = dict.fromkeys(sides, limit)
        if not (isinstance(constraint, Expression) and limits):
            cause = "give a comparison of at least one job, such as a + b >= 5, or else an expression with min or max"
            raise InputError(cause, place)
        coefficients, constant = constraint.collected()
        for job in coefficients:
            if job not in self._jobs:
                raise InputError(f"the job {quoted(job.name)} belongs to another model", place)
        if constant:
            try:
                limits = {side: limit - constant for side, limit in limits.items()}
            except TypeError:
                raise InputError("a limit must be a plain number where the expression has a constant", place) from None
        self._add("constraints", name, {"terms": {job.name: value for job, value in coefficients.items()}} | limits)
        return name

    def instance(self) -> Instance:
        """Check the model and give it as an instance. Later additions do not change that instance.

        Raises:
            InputError: A figure is wrong, or two contradict each other. The error says which.
        """
        lists = {key: list(entries.values()) for key, entries in self._entries.items()}
        if not (lists["machines"] or "machines" in self._top):
            raise InputError("there are no machines; give Model(machines=3), or call add_machine", "machines")
        try:
            return Instance.from_dict(lists | self._top)
        except InputError as error:
            key, bracket, rest = (error.place or "").partition("[")
            if isinstance(error, LimitError) or not (bracket and lists.get(key)):
                raise
            index, _, part = rest.partition("]")
            raise InputError(error.cause, member(key, lists[key][int(index)]["name"]) + part) from None

    def _add(self, key: str, name: str, keys: dict[str, Any]) -> None:
        if not isinstance(name, str):
            raise wrong(name, "a name as text", key)
        if name in self._entries[key]:
            raise InputError(f"the {key.removesuffix('s')} name {quoted(name)} is repeated", member(key, name))
        self._entries[key][name] = {"name": name} | keys


def _stated(owner: Owner, keys: dict[str, Any]) -> dict[str, Any]:
    """Keyword arguments as JSON. A list of machines or jobs may be any iterable, or one of them."""
    known = KEYS_OF[owner]
    for name, value in keys.items():
        if name not in known:
            raise TypeError(f"the {owner} has no key {name!r}{suggestion(name, known)}")
        if type(known[name].kind) is MachineList and isinstance(value, Iterable):
            keys[name] = [value] if isinstance(value, str) else list(value)
        elif type(known[name].kind) is Predecessors:
            keys[name] = _by_job_name(value)
    return _given(**keys)


def _by_job_name(jobs: Any) -> Any:
    if isinstance(jobs, Job | str):
        jobs = [jobs]
    if not isinstance(jobs, Iterable):
        return jobs
    lags = list(jobs.items()) if hasattr(jobs, "items") else [(job, 0) for job in jobs]
    return {job.name if isinstance(job, Job) else job: lag for job, lag in lags}


def _given(**values: Any) -> dict[str, Any]:
    """The values that are not None. Mappings and pandas Series are copied, so that the caller may reuse them."""
    return {
        key: dict(value.items()) if hasattr(value, "items") else value
        for key, value in values.items()
        if value is not None
    }
