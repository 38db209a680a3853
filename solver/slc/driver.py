"""The in-process driver: the search that workers share, run in a loop."""

import time
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from slc.budget import Budget
from slc.engine import Engine, checked_instance, first_subproblem
from slc.errors import InputError, LimitError, suggestion
from slc.model.changes import changed, prepared
from slc.model.instance import Instance
from slc.model.options import OPTIONS, Options
from slc.model.result import Progress, ResultData, StoppedBy
from slc.model.schedule import Schedule
from slc.model.signatures import taking
from slc.model.start import Start
from slc.model.wording import member
from slc.report import build_result
from slc.result import Result
from slc.search.record import SearchRecord
from slc.search.subproblem import Incumbent

_SLICE_WORK = 0.5
# Prices come after the search, so they may take only what a time limit can be overrun by.
_LEAST_SECONDS_FOR_PRICES = 0.4
_SHARE_FOR_PRICES = 0.025


class Solve:
    """One solve in this process, which another thread may watch and cancel."""

    def __init__(self, instance: Instance, options: Options, start: ResultData | None = None) -> None:
        self._start = start
        self._instance = instance
        self._options = options
        self._budget = Budget(time_left=0)
        self._cancelled = False

    def cancel(self) -> None:
        """Make `run` return the best result so far, even from inside an LP."""
        self._cancelled = True
        self._budget.stop()

    def run(self, on_progress: Callable[[Progress], object] | None = None) -> Result:
        began, options = time.monotonic(), self._options
        start = Start.of(self._start) if self._start else None
        if options.now is not None:
            checked_instance(self._instance, options, start=start)
        engine, record = Engine(self._instance, options, start), SearchRecord()
        waiting = deque([first_subproblem(engine.instance, self._start)])
        best: Schedule | None = None
        stopped_by: StoppedBy | None = None
        while not record.finished(options, len(waiting)):
            self._budget = Budget(time_left=began + options.time_limit - time.monotonic(), work=_SLICE_WORK)
            if self._cancelled or self._budget.expired:
                stopped_by = "cancel" if self._cancelled else "time_limit"
                break
            taken = waiting.popleft()
            outcome = engine.advance(taken, Incumbent.of(best), self._budget)
            siblings = [(part.bound, part.share) for part in waiting if part.strategy == taken.strategy]
            if record.update(taken.strategy, outcome, siblings):
                best = outcome.schedule
            waiting.extend(outcome.remaining)
            if on_progress:
                on_progress(self._progress(record, time.monotonic() - began, len(waiting)))
        seconds = time.monotonic() - began
        return build_result(
            engine.instance,
            options,
            record,
            best,
            finished=stopped_by is None,
            stopped_by=stopped_by,
            seconds=seconds,
            workers=1,
            start=start,
            seconds_for_prices=max(_LEAST_SECONDS_FOR_PRICES, _SHARE_FOR_PRICES * seconds),
        )

    def _progress(self, record: SearchRecord, seconds: float, open_subproblems: int) -> Progress:
        ended = record.finished(self._options, open_subproblems)
        done = 1.0 if ended else min(1.0, max(record.progress, seconds / self._options.time_limit))
        return Progress(
            seconds=seconds,
            makespan=record.makespan,
            value=record.value,
            lower_bound=record.lower_bound,
            gap=record.gap,
            progress=done,
        )


@taking({name: option.default for name, option in OPTIONS.items() if option.scope == "solve"})
def solve(
    instance: Instance,
    *,
    start: ResultData | Mapping[str, Any] | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    **options: Any,
) -> Result:
    """Choose the jobs' amounts and machines, in this process.

    Args:
        instance: What to solve.
        start: An earlier `Result`, or its JSON data. Jobs are matched by name. If its schedule is still valid the new
            result is no worse; if not, it is a hint.
        on_progress: Called with a `Progress` after every slice of the search.
        **options: `algorithm`, `time_limit`, `gap`, `epsilon`, `exhaustive`, `seed`, `machines`, `changes` and
            `now`, the point in time before which what the start has begun is kept.

    Raises:
        InputError: An option is wrong, the algorithm does not apply, or a change contradicts what has begun.
    """
    if not isinstance(instance, Instance):
        raise TypeError(
            f"solve needs an Instance, from slc.read or Instance.from_dict, not a {type(instance).__name__}"
        )
    return Solve(instance, local_options(options), _as_result(start)).run(on_progress)


def _as_result(start: ResultData | Mapping[str, Any] | None) -> ResultData | None:
    return start if start is None or isinstance(start, ResultData) else Result.from_dict(start)


def compare(instance: Instance, scenarios: Mapping[str, Mapping[str, Any]], **options: Any) -> dict[str, Result]:
    """Solve several what-ifs of one instance, one after another, in this process.

    Args:
        instance: What the scenarios change.
        scenarios: A changes object for each label. An empty one stands for the instance as it is.
        **options: Those of `solve`, for every scenario. Each has the time limit to itself, and its changes are applied
            after any `changes` given here.

    Returns:
        The result of each label, in the order given.

    Raises:
        InputError: A scenario is wrong. All are checked before any is solved.
    """
    shared = {name: options.pop(name) for name in ("start", "on_progress") if name in options}
    instances = scenario_instances(instance, scenarios, local_options(options), _as_result(shared.get("start")))
    options |= {"machines": None, "changes": None}
    return {
        label: replace(solve(scenario, **shared, **options), label=label, changes=dict(scenarios[label]) or None)
        for label, scenario in instances.items()
    }


def scenario_instances(
    instance: Instance, scenarios: object, options: Options, start: ResultData | None = None
) -> dict[str, Instance]:
    """The instance of each scenario. An error's place begins with the scenario's."""
    if not isinstance(scenarios, Mapping) or not scenarios:
        raise InputError("must be an object with a changes object for each of one or more labels", "scenarios")
    base, instances = prepared(instance, options), {}
    options, followed = replace(options, machines=None, changes=None), Start.of(start) if start else None
    for label, changes in scenarios.items():
        try:
            instances[label] = checked_instance(changed(base, changes), options, start=followed)
        except InputError as error:
            raise in_scenario(error, label) from None
    return instances


def in_scenario(error: InputError, label: str) -> InputError:
    """The error with the scenario named: in its place if the changes are at fault, and otherwise in its cause."""
    cause, place = f"{error.cause} (in the scenario {label!r:.80})", error.place
    if place and place.startswith("changes"):
        cause, place = error.cause, member("scenarios", label) + place.removeprefix("changes")
    return LimitError(cause, place, limit=error.limit) if isinstance(error, LimitError) else InputError(cause, place)


def local_options(given: Mapping[str, Any]) -> Options:
    """Check options, and refuse those that a solve in this process cannot heed."""
    for name, value in given.items():
        if name not in OPTIONS:
            raise TypeError(f"there is no option {name!r}{suggestion(name, OPTIONS)}")
        if value is not None and OPTIONS[name].scope != "solve":
            where = "slc.read" if OPTIONS[name].scope == "reading" else "a run on a service"
            raise InputError(f"is an option of {where}, not of a solve in this process", name)
    return Options.parse(given)
