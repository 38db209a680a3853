"""Exit statuses, and the one place where an error becomes one."""

import io
import select
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from enum import IntEnum

import click

from slc.errors import InputError, SlcError
from slc_cli.display.streams import emit, note


class Exit(IntEnum):
    SUCCESS = 0
    INFEASIBLE = 1  # also a result that fails `slc check`
    BAD_INPUT = 2
    NO_SCHEDULE = 3
    FAILURE = 4
    INTERRUPTED = 130


EXIT_FOR_STATUS = {
    "optimal": Exit.SUCCESS,
    "feasible": Exit.SUCCESS,
    "infeasible": Exit.INFEASIBLE,
    "unknown": Exit.NO_SCHEDULE,
}


@contextmanager
def errors_as_exit_statuses() -> Iterator[None]:
    """Python and Click exit with 1 on most failures, which here would say that the instance is infeasible."""
    try:
        yield
    except click.exceptions.Exit:
        raise
    except click.UsageError as error:
        error.show(text := io.StringIO())  # it may quote an argument, such as a file's name
        note(text.getvalue().rstrip())
        sys.exit(Exit.BAD_INPUT)
    except (KeyboardInterrupt, click.Abort):
        note("Interrupted.")
        sys.exit(Exit.INTERRUPTED)
    except Exception as error:
        if isinstance(error, BrokenPipeError) and _reader_has_left():
            emit("")
            sys.exit(Exit.SUCCESS)
        if sys.flags.dev_mode:
            traceback.print_exc()
        note(f"Error: {_describe(error)}")
        sys.exit(Exit.BAD_INPUT if isinstance(error, InputError | click.ClickException) else Exit.FAILURE)


def _reader_has_left() -> bool:
    """Whether it is standard output that broke, as under `slc --help | head -1`."""
    if not hasattr(select, "poll"):  # Windows, where no other pipe of ours can break
        return True
    poll = select.poll()
    poll.register(1, select.POLLOUT)
    return any(events & (select.POLLERR | select.POLLHUP) for _, events in poll.poll(0))


def _describe(error: Exception) -> str:
    if isinstance(error, SlcError | click.ClickException | OSError):
        return str(error)
    if isinstance(error, MemoryError):
        return "out of memory"
    return f"slc failed unexpectedly ({type(error).__name__}: {error}). Set PYTHONDEVMODE=1 to see where."
