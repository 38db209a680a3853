"""What a planner asks first of a plan against the clock, and what a work list says of each piece."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from slc.model.dates import Dates
from slc.model.result import DatedJob, ResultData, ScheduledJob
from slc.model.run_status import RunStatus
from slc.model.wording import count

_MOST_NAMED = 8
_MOST_NOTE_COLUMNS = 12


def dated_pieces(result: ResultData) -> list[DatedJob]:
    """The pieces of a plan against the clock or of a replan, and none of any other."""
    if not result.schedule or not isinstance(result.schedule[0], DatedJob):
        return []
    return [entry for entry in result.schedule if isinstance(entry, DatedJob) and entry.machine is not None]


def status_words(result: ResultData | RunStatus) -> str:
    """Such as "optimal", or "optimal, without the sheet Downtime"."""
    *others, last = result.left_out or [""]
    return (
        f"{result.status}, without {', '.join(others)}{' and ' if others else ''}{last}" if last else str(result.status)
    )


def late_orders(result: ResultData) -> list[DatedJob]:
    """The last piece of each job that is late, the latest first."""
    late = sorted((piece for piece in dated_pieces(result) if piece.late), key=lambda piece: piece.end or 0)
    return sorted({piece.job: piece for piece in late}.values(), key=lambda piece: -piece.late)


def lateness(result: ResultData) -> str | None:
    """Such as "3 of 40 orders are late". An order is a job that is made and has a due date."""
    orders, late = len({piece.job for piece in dated_pieces(result) if piece.due is not None}), len(late_orders(result))
    if orders <= 1:
        return f"The order is {'late' if late else 'on time'}" if orders else None
    return (
        f"{late:,} of {orders:,} orders {'is' if late == 1 else 'are'} late"
        if late
        else f"All {orders:,} orders are on time"
    )


def plan_sentences(result: ResultData, *, whole: bool = False) -> list[str]:
    """Which orders are late and by how much, the time of changeovers, and when the plan ends."""
    pieces, dates, sentences = dated_pieces(result), Dates(result), []
    if not pieces or result.makespan is None:
        return []
    if orders := lateness(result):
        late = [f"{piece.job} by {dates.length(piece.late)}" for piece in late_orders(result)]
        sentences.append(f"{orders}: {_named(late, whole)}." if late else f"{orders}.")
    if changeovers := [piece.changeover for piece in pieces if piece.changeover]:
        take = "takes" if len(changeovers) == 1 else "take"
        sentences.append(f"{count(len(changeovers), 'changeover')} {take} {dates.length(sum(changeovers))}.")
    zone = f" ({result.timezone})" if result.timezone and result.begins else ""
    return [*sentences, f"The last piece ends {dates.on_or_at(result.makespan)}{zone}."]


def replan_sentences(result: ResultData, *, whole: bool = False) -> Iterator[str]:
    """How the plan differs from its start."""
    pieces = dated_pieces(result)
    if result.now is not None and result.schedule:
        begun = sum(piece.begun for piece in pieces)
        yield f"Replanned from {Dates(result).text(result.now)}, when {count(begun, 'piece')} had begun."
    if result.moved is not None and result.schedule:
        ways = {piece.job: f" from {piece.moved_from} to {piece.machine_name}" for piece in pieces if piece.moved_from}
        moves = _named([job + ways.get(job, "") for job in result.moved], whole)
        yield f"{count(len(result.moved), 'job')} moved: {moves}." if moves else "No job moved to another machine."
    cut = list(dict.fromkeys(piece.job for piece in pieces if piece.cut))
    lists = {
        "Cut short": cut,
        "New": result.added,
        "Became late": result.became_late,
        "Now on time": result.became_on_time,
    }
    yield from (f"{title}: {_named(jobs, whole)}." for title, jobs in lists.items() if jobs)


def _named(names: Sequence[str], whole: bool) -> str:
    shown = names if whole or len(names) <= _MOST_NAMED + 1 else names[:_MOST_NAMED]
    return ", ".join(shown) + (f" and {len(names) - len(shown):,} more" if len(shown) < len(names) else "")


class Remarks:
    """What a work list says beside a piece, such as "moved from L1" or "late by 3 h"."""

    def __init__(self, result: ResultData) -> None:
        self._dates = Dates(result)
        lists = result.moved, result.added, result.became_late, result.became_on_time
        self._moved, self._added, self._became_late, self._became_on_time = (set(jobs or ()) for jobs in lists)

    def is_changed(self, piece: ScheduledJob) -> bool:
        """Whether it is new, or on another machine than in the start."""
        return (piece.job in self._moved or piece.job in self._added) and not (
            isinstance(piece, DatedJob) and piece.begun
        )

    def of(self, piece: ScheduledJob) -> str:
        job, remarks = piece.job, []
        if self.is_changed(piece):
            origin = isinstance(piece, DatedJob) and piece.moved_from
            remarks.append("new" if job in self._added else f"moved from {origin}" if origin else "moved")
        if isinstance(piece, DatedJob):
            remarks += ["begun"] * piece.begun + ["cut short"] * piece.cut
            if piece.late:
                remarks.append(f"{'now ' * (job in self._became_late)}late by {self._dates.length(piece.late)}")
        return ", ".join(remarks + ["now on time"] * (job in self._became_on_time))


def notes_text(piece: ScheduledJob) -> str:
    notes = piece.notes if isinstance(piece, DatedJob) else {}
    return "; ".join(f"{title}: {text}" for title, text in notes.items())


def note_columns(pieces: Sequence[ScheduledJob]) -> dict[str, Callable[[ScheduledJob], str]]:
    """A column for each title of the notes, or one for all if the titles are many."""
    titles = dict.fromkeys(title for piece in pieces if isinstance(piece, DatedJob) for title in piece.notes)
    return (
        {title: partial(_note, title) for title in titles}
        if len(titles) <= _MOST_NOTE_COLUMNS
        else {"Notes": notes_text}
    )


def _note(title: str, piece: ScheduledJob) -> str:
    return piece.notes.get(title, "") if isinstance(piece, DatedJob) else ""
