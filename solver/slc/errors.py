"""The errors that slc raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches

# Fuzzy matching is quadratic in a name's length, and an instance may have a million names.
_MOST_COMPARISONS = 2_000_000


class SlcError(Exception):
    """Base of every error that slc raises on purpose."""


class InputError(SlcError, ValueError):
    """An instance, a result or an option is wrong. `place` is a JSON path, a cell, a line or an option."""

    def __init__(self, cause: str, place: str | None = None) -> None:
        super().__init__(f"{place}: {cause}" if place else cause)
        self.cause = cause
        self.place = place


class LimitError(InputError):
    """The input is past a configured limit. `limit` is that limit's name."""

    def __init__(self, cause: str, place: str | None = None, *, limit: str = "") -> None:
        super().__init__(cause, place)
        self.limit = limit


class ServiceError(SlcError):
    """The service could not be reached, or refused or failed a request. `status` is the HTTP status, if any."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status


def suggestion(name: str, valid: Iterable[str]) -> str:
    """The tail of an error message that offers the nearest valid name, or nothing."""
    candidates, comparisons = [], 0
    for candidate in valid:
        comparisons += (len(name) + 5) * (len(candidate) + 5)
        if comparisons > _MOST_COMPARISONS:
            break
        candidates.append(candidate)
    nearest = get_close_matches(name, candidates, n=1) if candidates else []
    return f"; did you mean {nearest[0]!r}?" if nearest else ""
