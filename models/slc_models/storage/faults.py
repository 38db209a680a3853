"""Turn the drivers' errors into ones that say what is wrong, and whether trying again can help."""

import errno
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager

import sqlalchemy as sa

from slc.errors import InputError
from slc_models.errors import DiskFullError, SchemaError, UnavailableError

NOT_MIGRATED = "The database has no tables yet. Run `slc migrate`."
_UNDEFINED_TABLE, _INSUFFICIENT_PRIVILEGE, _UNTRANSLATABLE_CHARACTER = "42P01", "42501", "22P05"
_DISK_FULL = "53100"
_NARROW_ENCODING = "The database's encoding is not UTF8, and cannot hold a character of this text"
GRANT = "`GRANT USAGE, CREATE ON SCHEMA public TO <role>`"


@contextmanager
def translated_file_errors() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        kind = DiskFullError if error.errno in (errno.ENOSPC, errno.EDQUOT) else UnavailableError
        raise kind(f"The database cannot be written: {error}") from error


@contextmanager
def translated_errors() -> Iterator[None]:
    try:
        yield
    except sa.exc.TimeoutError as error:
        raise UnavailableError("The database is too busy.") from error
    except UnicodeEncodeError as error:
        if error.encoding == "utf-8":
            raise
        raise InputError(f"{_NARROW_ENCODING}: {error.object[error.start]!r}") from error
    except sa.exc.DBAPIError as error:
        # Later lines may quote users' data. Of several hosts, though, the first line tells only of the last one.
        first, *rest = str(error.orig).splitlines() or [""]
        cause = "; ".join(line.removeprefix("- ") for line in rest if line.startswith("- host: ")) or first
        code = getattr(error.orig, "sqlstate", None)
        if code == _UNTRANSLATABLE_CHARACTER:
            raise InputError(f"{_NARROW_ENCODING}: {cause}") from error
        if code == _INSUFFICIENT_PRIVILEGE:
            raise SchemaError(
                f"The database role lacks a right: {cause}. To migrate, it must own slc's tables and have {GRANT};"
                " to serve, it needs SELECT, INSERT, UPDATE and DELETE on them."
            ) from error
        if code == _DISK_FULL or getattr(error.orig, "sqlite_errorcode", None) == sqlite3.SQLITE_FULL:
            raise DiskFullError(f"The database cannot be written: {cause}") from error
        if code == _UNDEFINED_TABLE or cause.startswith("no such table"):
            raise SchemaError(NOT_MIGRATED) from error
        if isinstance(error, sa.exc.IntegrityError | sa.exc.DataError):
            raise  # trying again would not help
        raise UnavailableError(f"The database is unavailable: {cause}") from error
