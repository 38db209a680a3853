"""The in-process driver: the search that workers share, run in a loop."""

import time
from collections import deque
from collections.abc import Callable

from slc.instance import Instance
from slc.options import Options
from slc.result import Progress, Result, StoppedBy
from slc.search.budget import Budget
from slc.search.engine import Engine
from slc.search.ledger import Ledger
from slc.search.parts import Schedule, Subproblem
from slc.search.report import build_result

_SLICE_WORK = 0.5


class Solve:
    """One solve in this process, which another thread may watch and cancel."""

    def __init__(self, instance: Instance, options: Options) -> None:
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
        engine, ledger = Engine(self._instance, options), Ledger()
        waiting = deque([Subproblem()])
        best: Schedule | None = None
        stopped_by: StoppedBy | None = None
        while not ledger.finished(options, len(waiting)):
            self._budget = Budget(time_left=began + options.time_limit - time.monotonic(), work=_SLICE_WORK)
            if self._cancelled or self._budget.expired:
                stopped_by = "cancel" if self._cancelled else "time_limit"
                break
            taken = waiting.popleft()
            outcome = engine.advance(taken, ledger.best, self._budget)
            siblings = [(part.bound, part.share) for part in waiting if part.lane == taken.lane]
            if ledger.record(taken.lane, outcome, siblings):
                best = outcome.schedule
            waiting.extend(outcome.remaining)
            if on_progress:
                on_progress(self._progress(ledger, time.monotonic() - began, len(waiting)))
        return build_result(
            self._instance,
            options,
            ledger,
            best,
            finished=stopped_by is None,
            stopped_by=stopped_by,
            seconds=time.monotonic() - began,
            workers=1,
        )

    def _progress(self, ledger: Ledger, seconds: float, open_subproblems: int) -> Progress:
        ended = ledger.finished(self._options, open_subproblems)
        done = 1.0 if ended else min(1.0, max(ledger.progress, seconds / self._options.time_limit))
        return Progress(
            seconds=seconds, makespan=ledger.makespan, lower_bound=ledger.lower_bound, gap=ledger.gap, progress=done
        )


def solve(
    instance: Instance,
    *,
    algorithm: str = Options.algorithm,
    time_limit: float = Options.time_limit,
    gap: float = Options.gap,
    epsilon: float = Options.epsilon,
    exhaustive: bool = Options.exhaustive,
    seed: int = Options.seed,
    machines: int | None = None,
    on_progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Choose times and machines to finish earliest, in this process. `on_progress` is called after every slice."""
    if not isinstance(instance, Instance):
        raise TypeError(
            f"solve needs an Instance, from slc.read or Instance.from_dict, not a {type(instance).__name__}"
        )
    given = {"algorithm": algorithm, "time_limit": time_limit, "gap": gap, "epsilon": epsilon, "exhaustive": exhaustive}
    return Solve(instance, Options.parse(given | {"seed": seed, "machines": machines})).run(on_progress)
