"""Why the store refuses or fails a request."""

from slc.errors import InputError, LimitError, ServiceError


class NotFoundError(InputError):
    """There is no such thing, or it belongs to another key."""


class ConflictError(InputError):
    """The request does not fit the present state of a run or an instance."""


class IdempotencyError(InputError):
    """An idempotency key came again with another request."""


class QuotaError(LimitError):
    """A key has too many unfinished runs."""


class UnavailableError(ServiceError):
    """The database is away or locked. The same request may work later."""

    summary = "The database is unavailable. Try again shortly."  # for callers, from whom the server's name is kept


class DiskFullError(UnavailableError):
    """The database has no room to write."""

    summary = "The database's disk is full. Nothing can be stored until there is room."


class SchemaError(ServiceError):
    """The database, or something in it, was written for another release."""
