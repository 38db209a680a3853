"""Connections, transactions and the clock, alike on PostgreSQL and SQLite.

Nothing here outlives a transaction on the server: settings are `SET LOCAL` and the advisory lock is a transaction's.
So a pooler such as PgBouncer may give each transaction another server connection.
"""

import fcntl
import sqlite3
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.expression import FunctionElement

from slc.errors import ServiceError
from slc_models.errors import SchemaError, UnavailableError
from slc_models.storage.faults import GRANT, translated_errors, translated_file_errors
from slc_models.storage.urls import database_url

_LOCK_SECONDS = 20
_UPLOAD_SECONDS = 120
_HICCUP_SECONDS = 2
_OLDEST_SQLITE = (3, 35)  # the first with RETURNING
_ROOM_BYTES = 2**18  # what a small run's first writes take
_MIGRATION_LOCK = int.from_bytes(b"slc")
# Without these, a server that vanishes without closing its connections is waited for during many minutes.
_NETWORK_TIMEOUTS = {
    "connect_timeout": "3",
    "keepalives_idle": "5",
    "keepalives_interval": "2",
    "keepalives_count": "3",
    "tcp_user_timeout": "15000",
}


class _Now(FunctionElement[float]):
    type = sa.Double()
    inherit_cache = True


@compiles(_Now, "postgresql")
def _now_on_postgresql(*_: object, **__: object) -> str:
    return "date_part('epoch', clock_timestamp())"


@compiles(_Now, "sqlite")
def _now_on_sqlite(*_: object, **__: object) -> str:
    return "((julianday('now') - 2440587.5) * 86400.0)"


NOW = _Now()
# For a WHERE clause: as a subquery the clock is read once, not once a row, and an index can be used.
THIS_MOMENT = sa.select(NOW).scalar_subquery()


class Database:
    def __init__(self, url: str, lease_seconds: float, *, one_connection: bool) -> None:
        parsed = database_url(url)
        self._lock_file: Path | None = None
        self._lease_seconds = lease_seconds
        pool = {"pool_size": 1, "max_overflow": 0} if one_connection else {"pool_size": 5, "max_overflow": 5}
        if parsed.get_backend_name() == "sqlite":
            _check_sqlite_version()
            self._lock_file = Path(f"{parsed.database}-lock")
            self._engine = _engine(parsed, connect_args={"timeout": _LOCK_SECONDS}, **pool)
            sa.event.listen(self._engine, "connect", _configure_sqlite)
        else:
            # Of several hosts libpq would take the first that answers, even a standby.
            primary = {"target_session_attrs": "read-write"} if "," in str(parsed.query.get("host")) else {}
            parsed = parsed.set(query={**_NETWORK_TIMEOUTS, **primary, **parsed.query})
            # A lone connection is in constant use by a worker, which tries again by itself.
            self._engine = _engine(parsed, pool_pre_ping=not one_connection, **pool)
            sa.event.listen(self._engine, "do_connect", _connect_to_postgresql)

    @contextmanager
    def read(self) -> Iterator[sa.Connection]:
        """A connection with no transaction: each statement sees its own moment, and none waits for a writer."""
        with translated_errors(), self._engine.connect() as connection:
            yield connection

    @contextmanager
    def write(self, *, durable: bool = True) -> Iterator[sa.Connection]:
        """One transaction. Unless `durable`, the commit does not wait for the disk: a crash may undo it, whole."""
        turn = _write_lock(self._lock_file) if self._lock_file else nullcontext()
        with translated_errors(), turn, self._engine.begin() as connection:
            for statement in self._opening(durable):
                connection.exec_driver_sql(statement)
            yield connection

    def make_durable(self, connection: sa.Connection) -> None:
        """Have this commit wait for the disk after all. SQLite cannot, but there only a power cut undoes one."""
        if not self._lock_file:
            connection.exec_driver_sql("SET LOCAL synchronous_commit TO DEFAULT")

    def check_writable(self) -> None:
        """Raise UnavailableError unless there is room to write, which a temporary file beside the tables shows.

        A small write would not show it: it may fit in a page or a log that the database has already.
        """
        if self._lock_file:
            with translated_file_errors(), tempfile.TemporaryFile(dir=self._lock_file.parent) as file:
                file.write(bytes(_ROOM_BYTES))
            return
        with self.write(durable=False) as sql:
            sql.exec_driver_sql(
                "UPDATE counters SET total = 0 WHERE false;"  # refused where a full disk has made the server read-only
                " SET LOCAL work_mem = '64kB'; SET LOCAL temp_tablespaces = '';"
                f" SELECT count(*) FROM generate_series(1, {_ROOM_BYTES // 14})"  # it spills 14 bytes a row
            )

    @contextmanager
    def migration(self) -> Iterator[sa.Connection]:
        """The transaction that changes the schema, one process at a time."""
        if not self._lock_file:
            with self.write() as connection:
                connection.exec_driver_sql(
                    "SET LOCAL lock_timeout = 0; SET LOCAL statement_timeout = 0;"
                    " SET LOCAL idle_in_transaction_session_timeout = 0"
                )
                connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
                yield connection
            return
        with translated_errors(), _write_lock(self._lock_file), self._engine.begin() as connection:
            connection.detach()  # it is left without foreign keys, so it must not go back to the pool
            connection.exec_driver_sql("PRAGMA journal_mode = WAL")
            # Alembic alters a table by copying it and dropping the old one, which would cascade.
            connection.exec_driver_sql("PRAGMA foreign_keys = OFF")
            connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection

    def close(self) -> None:
        self._engine.dispose()

    def _opening(self, durable: bool) -> list[str]:
        if self._lock_file:
            return [f"PRAGMA synchronous = {'FULL' if durable else 'NORMAL'}", "BEGIN IMMEDIATE"]
        # The server ends the session of a process that froze while it held a lock, as a sweep would its lease.
        # Users' requests, the durable ones, get longer: an upload may still be on its way.
        idle_seconds = max(self._lease_seconds, _UPLOAD_SECONDS if durable else _HICCUP_SECONDS)
        return [
            f"BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL lock_timeout = {_LOCK_SECONDS * 1000};"
            f" SET LOCAL idle_in_transaction_session_timeout = {round(idle_seconds * 1000)}"
            + ("" if durable else "; SET LOCAL synchronous_commit = off")
        ]


def _engine(url: sa.URL, **options: Any) -> sa.Engine:
    return sa.create_engine(url, isolation_level="AUTOCOMMIT", hide_parameters=True, pool_timeout=10, **options)


def _connect_to_postgresql(dialect: Any, _: object, arguments: list[Any], keywords: dict[str, Any]) -> Any:
    """Connect, and refuse a set-up in which later errors would mislead."""
    connection = dialect.connect(*arguments, **keywords, autocommit=True)
    try:
        if connection.info.parameter_status("client_encoding") == "SQL_ASCII":
            raise SchemaError(
                "The database's encoding is SQL_ASCII, and slc needs UTF8."
                " Make it with `CREATE DATABASE <name> ENCODING 'UTF8' TEMPLATE template0`,"
                " or add ?client_encoding=utf8 to SLC_DATABASE_URL."
            )
        server_process, schema = connection.execute("SELECT pg_backend_pid(), current_schema()").fetchone()
        if schema is None:
            raise SchemaError(f"The database role may use no schema of its search_path. Run {GRANT}.")
    except BaseException:
        connection.close()
        raise
    # A pooler makes up the process id that it announces, and may lose a prepared statement between transactions.
    if server_process != connection.info.backend_pid:
        connection.prepare_threshold = None
    return connection


def _check_sqlite_version() -> None:
    if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
        raise ServiceError(
            f"This Python has SQLite {sqlite3.sqlite_version}, and slc needs {'.'.join(map(str, _OLDEST_SQLITE))} or"
            " later. Install a newer SQLite or a Python that brings its own, or use PostgreSQL."
        )


def _configure_sqlite(connection: sqlite3.Connection, _: object) -> None:
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute(f"PRAGMA journal_size_limit = {2**24}")


@contextmanager
def _write_lock(path: Path) -> Iterator[None]:
    """Let one SQLite connection at a time write.

    Before 3.51.3, SQLite can lose a commit that coincides with another connection's checkpoint of the write-ahead
    log. A checkpoint runs inside COMMIT but after SQLite's own lock is released, so this lock covers both.
    """
    deadline, pause = time.monotonic() + _LOCK_SECONDS, 0.0002
    with translated_file_errors():
        file = path.open("ab", buffering=0)
    with file:
        while True:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            except BlockingIOError:
                if time.monotonic() > deadline:
                    raise UnavailableError("The database is locked by another process.") from None
                time.sleep(pause)
                pause = min(pause * 1.2, 0.005)
        yield
