"""The lines that a terminal shows while a search goes on."""

import math
import os
import stat
import sys
import time
from typing import Self

from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.spinner import Spinner
from rich.table import Table
from rich.text import Text

from slc.model.result import Objective, Progress
from slc.model.run_status import RunStatus
from slc.model.wording import count
from slc_cli.display.streams import printable, takes_unicode
from slc_cli.display.text import duration, number, percent

_BAR_WIDTH = 30
_FRAMES_A_SECOND = 8
_PATIENT_QUEUE_SECONDS = 5


class LiveDisplay:
    """The value, bound, gap and time left on standard error, wiped at the end. Without a terminal it is silent."""

    def __init__(self, name: str | None, time_limit: float, objective: Objective) -> None:
        self._objective = objective
        self.visible = _is_watched()
        self._name = Text(printable(name or "the instance"), "bold")
        self._time_limit = time_limit
        self._latest = Progress(seconds=0, makespan=None, lower_bound=None, gap=None, progress=0)
        self._began = self._updated = time.monotonic()
        self._ticking = True
        self._title = Text.assemble("Solving ", self._name)
        self._spinner = Spinner("dots" if takes_unicode(sys.stderr) else "line")
        self._live = Live(
            get_renderable=self._render,
            console=Console(stderr=True),
            refresh_per_second=_FRAMES_A_SECOND,
            transient=True,
            redirect_stdout=False,
        )

    def __enter__(self) -> Self:
        if self.visible:
            self._live.start(refresh=True)
        return self

    def __exit__(self, *_: object) -> None:
        self._live.stop()

    def announce(self, activity: str) -> None:
        """Say what goes on while the search's clock stands still."""
        self._title, self._ticking = Text(activity), False

    def show_progress(self, progress: Progress) -> None:
        self._latest, self._updated = progress, time.monotonic()

    def show_status(self, status: RunStatus) -> None:
        self._time_limit, self._ticking = status.options["time_limit"], status.state == "running"
        if status.state == "queued":
            doubt = " (is a worker running?)" if time.monotonic() > self._began + _PATIENT_QUEUE_SECONDS else ""
            self._title = Text.assemble(self._name, " waits in the queue", (doubt, "dim"))
        else:
            crew = f" with {count(status.stats.workers, 'worker')}" if status.stats.workers else ""
            self._title = Text.assemble("Solving ", self._name, (crew, "dim"))
        figures = {name: getattr(status, name) for name in ("makespan", "value", "lower_bound", "gap")}
        self.show_progress(Progress(seconds=status.stats.seconds, progress=status.progress, **figures))

    def _render(self) -> RenderableType:
        latest, now = self._latest, time.monotonic()
        # One LP can take long, so the clock runs on between updates.
        used = latest.seconds + (now - self._updated if self._ticking else 0)
        title = _line(self._spinner.frames[int(now * _FRAMES_A_SECOND) % len(self._spinner.frames)], " ", self._title)
        if not self._ticking and latest.makespan is None:
            return title
        clock = Table.grid(padding=(0, 1))
        clock.add_row(
            " ",
            ProgressBar(1, max(latest.progress, used / self._time_limit), _BAR_WIDTH, complete_style="cyan"),
            _line(f"{duration(math.ceil(max(0, self._time_limit - used)))} left"),
        )
        figures = _line(
            (f"  {self._objective} ", "dim"),
            (number(latest.value), "bold"),
            ("   bound ", "dim"),
            number(latest.lower_bound),
            ("   gap ", "dim"),
            percent(latest.gap),
        )
        return Group(title, figures, clock)


def _line(*parts: str | Text | tuple[str, str]) -> Text:
    return Text.assemble(*parts, no_wrap=True, overflow="ellipsis")


def _is_watched() -> bool:
    """Not when output goes to a pipe: its reader, such as a pager, may be drawing on the same terminal."""
    return os.isatty(2) and (os.isatty(1) or stat.S_ISREG(os.fstat(1).st_mode))
