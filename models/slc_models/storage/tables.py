"""The tables. Alembic alone creates them, and a test holds the two equal.

Times are seconds since 1970 by the database's clock. Large values have a table to themselves or come last in their
row, so that reading or changing the rest does not touch them.
"""

import json
import re
import secrets
from typing import Any

import sqlalchemy as sa

SCHEMA_VERSION = "0003"  # the newest migration

metadata = sa.MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    }
)


def new_id() -> str:
    return secrets.token_hex(8)


def new_number() -> int:
    """A subproblem's number. It is random, since slices of one run end without a common lock."""
    return secrets.randbits(53)


def storable_id(given: str) -> str:
    """The id itself, or one that matches no row. PostgreSQL would fail on some characters, such as NUL."""
    return given if re.fullmatch(r"[0-9a-f]{16}", given) else ""


def search_text(label: str | None, name: str | None) -> str:
    """What a search of runs looks in. SQLite could not fold its case, and PostgreSQL refuses some characters."""
    return re.sub("[\0\ud800-\udfff]", " ", f"{label or ''}\n{name or ''}").casefold()


class JsonText(sa.TypeDecorator[Any]):
    """JSON as ASCII text, which both databases keep exactly, whatever characters users put in their names."""

    impl = sa.Text
    cache_ok = True

    def process_bind_param(self, value: Any, dialect: sa.Dialect) -> str | None:
        return None if value is None else json.dumps(value, separators=(",", ":"))

    def process_result_value(self, value: str | None, dialect: sa.Dialect) -> Any:
        return None if value is None else json.loads(value)


def _required(name: str, kind: Any) -> sa.Column[Any]:
    return sa.Column(name, kind, nullable=False)


def _part_of(name: str, parent: str) -> sa.Column[str]:
    return sa.Column(name, sa.Text, sa.ForeignKey(f"{parent}.id", ondelete="CASCADE"), primary_key=True)


def _partial_index(name: str, where: sa.ColumnElement[bool], *columns: sa.ColumnElement[Any]) -> None:
    sa.Index(name, *columns, sqlite_where=where, postgresql_where=where)


def is_waiting(rows: sa.FromClause) -> sa.ColumnElement[bool]:
    """The subproblems that a worker could claim."""
    return rows.c.due_at.is_not(None) & rows.c.token.is_(None)


def is_published(rows: sa.FromClause) -> sa.ColumnElement[bool]:
    return rows.c.published_at.is_not(None)


keys = sa.Table(
    "keys",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    _required("name", sa.Text),
    sa.Column("secret_hash", sa.Text, unique=True),  # null only for the owner of what is sent without a key
    _required("created_at", sa.Double),
    sa.Column("revoked_at", sa.Double),
)

instances = sa.Table(
    "instances",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("key_id", sa.Text, sa.ForeignKey("keys.id"), nullable=False),
    _required("digest", sa.Text),
    sa.Column("name", JsonText),
    _required("jobs", sa.BigInteger),
    _required("constraints", sa.BigInteger),
    _required("machines", sa.BigInteger),
    _required("created_at", sa.Double),
    _required("used_at", sa.Double),
    _required("warnings", JsonText),
    sa.UniqueConstraint("key_id", "digest"),
)

instance_data = sa.Table(
    "instance_data",
    metadata,
    _part_of("instance_id", "instances"),
    _required("format", sa.Integer),
    _required("data", sa.LargeBinary),
)

runs = sa.Table(
    "runs",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("key_id", sa.Text, sa.ForeignKey("keys.id"), nullable=False),
    sa.Column("instance_id", sa.Text, sa.ForeignKey("instances.id"), nullable=False, index=True),
    sa.Column("idempotency_hash", sa.Text),
    _required("options", JsonText),  # as submitted
    _required("priority", sa.Integer),
    sa.Column("label", sa.Text),
    _required("search_text", sa.Text),
    # These four are of the instance after the run's changes.
    _required("objective", sa.Text),
    sa.Column("time_unit", JsonText),
    _required("constraints", sa.BigInteger),
    _required("machines", sa.BigInteger),
    _required("state", sa.Text),
    sa.Column("stopped_by", sa.Text),  # set while it still runs, once its slices are asked to stop
    sa.Column("stop_deadline", sa.Double),  # when it ends without those that have not
    sa.Column("error", JsonText),
    _required("resumable", sa.Boolean),
    _required("created_at", sa.Double),
    sa.Column("started_at", sa.Double),
    sa.Column("finished_at", sa.Double, index=True),
    _required("allowed_seconds", sa.Double),
    _required("seconds", sa.Double),
    _required("clocked_at", sa.Double),  # `seconds` is counted up to this moment
    _required("workers", sa.Integer),
    # The record's figures, so that a poll need not read it.
    _required("status", sa.Text),
    sa.Column("value", sa.Double),
    sa.Column("makespan", sa.Double),
    sa.Column("lower_bound", sa.Double),
    _required("progress", sa.Double),
    _required("lps", sa.BigInteger),
    _required("subproblems", sa.BigInteger),
    _required("format", sa.Integer),  # of the record and the history
    _required("record", JsonText),
    _required("history", JsonText),
    sa.Column("priced", sa.Boolean, nullable=False, server_default=sa.false()),  # no worker need price its schedule
    sa.Column("origin", sa.Double),  # the record's, from which the gap counts
    sa.Column("left_out", JsonText),  # the instance's
    sa.Column("begins", sa.Text),  # of the instance after the run's changes, as is the next
    sa.Column("timezone", sa.Text),
    sa.Column("numeric_changes", JsonText),  # its changes with numbers for their dates, if they have any
    sa.UniqueConstraint("key_id", "idempotency_hash"),
    sa.Index(None, "key_id", "created_at", "id"),
    sa.Index(None, "key_id", "state", "created_at", "id"),
)
_partial_index("ix_runs_stopping", runs.c.stop_deadline.is_not(None), runs.c.stop_deadline)

# Only open subproblems have a row.
subproblems = sa.Table(
    "subproblems",
    metadata,
    _part_of("run_id", "runs"),
    sa.Column("number", sa.BigInteger, primary_key=True, autoincrement=False),
    _required("key_id", sa.Text),  # this and the priority are the run's, repeated for the indexes
    _required("priority", sa.Integer),
    _required("strategy", sa.Text),
    _required("bound", sa.Double),
    _required("share", sa.Double),
    _required("waiting_since", sa.Double),
    sa.Column("due_at", sa.Double),  # its rank for publishing; null while its run is stopped
    sa.Column("published_at", sa.Double),  # null unless a task for it waits in the broker
    _required("attempts", sa.Integer),  # slices of it that were lost or raised an error
    sa.Column("token", sa.Text),  # of the lease; only its holder may write
    sa.Column("worker_id", sa.Text),
    sa.Column("expires_at", sa.Double),
    # What earlier slices have yet to add to the run's record.
    _required("pending_slices", sa.Integer),
    _required("pending_lps", sa.BigInteger),
    _required("pending_seconds", sa.Double),
    sa.Column("pending_bound", sa.Double),
    _required("format", sa.Integer),
    _required("state", sa.LargeBinary),
)
_partial_index("ix_subproblems_leased", subproblems.c.expires_at.is_not(None), subproblems.c.expires_at)
_partial_index(
    "ix_subproblems_waiting", is_waiting(subproblems), *subproblems.c["key_id", "priority", "due_at", "waiting_since"]
)
_partial_index("ix_subproblems_published", is_published(subproblems), *subproblems.c["key_id", "priority"])

schedules = sa.Table(
    "schedules",
    metadata,
    _part_of("run_id", "runs"),
    _required("format", sa.Integer),
    _required("data", sa.LargeBinary),
    sa.Column("prices", sa.LargeBinary),  # of the constraints
)

starts = sa.Table(
    "starts",
    metadata,
    _part_of("run_id", "runs"),
    _required("format", sa.Integer),
    _required("data", sa.LargeBinary),
)

comparisons = sa.Table(
    "comparisons",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("key_id", sa.Text, sa.ForeignKey("keys.id"), nullable=False),
    sa.Column("idempotency_hash", sa.Text),
    sa.Column("request_hash", sa.Text),  # tells a repeated request from another under the same idempotency key
    _required("created_at", sa.Double),
    sa.UniqueConstraint("key_id", "idempotency_hash"),
)

scenarios = sa.Table(
    "scenarios",
    metadata,
    _part_of("comparison_id", "comparisons"),
    sa.Column("position", sa.Integer, primary_key=True, autoincrement=False),
    _required("label", JsonText),
    sa.Column("run_id", sa.Text, sa.ForeignKey("runs.id", ondelete="CASCADE"), nullable=False, index=True),
)

# A row for each time that a run with a webhook has ended.
webhook_deliveries = sa.Table(
    "webhook_deliveries",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("run_id", sa.Text, sa.ForeignKey("runs.id", ondelete="CASCADE"), nullable=False, index=True),
    _required("url", sa.Text),
    _required("created_at", sa.Double),
    _required("attempts", sa.Integer),
    sa.Column("due_at", sa.Double, index=True),  # of the next attempt; null once it is delivered or given up
    sa.Column("published_at", sa.Double),  # of the task for that attempt
    sa.Column("delivered_at", sa.Double),
    sa.Column("last_answer", sa.Text),  # an HTTP status, or why there was none
    _required("body", sa.Text),
)

run_workers = sa.Table(
    "run_workers", metadata, _part_of("run_id", "runs"), sa.Column("worker_id", sa.Text, primary_key=True)
)

workers = sa.Table(
    "workers",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    _required("slots", sa.Integer),  # 1, and more for the processes that an autoscaler would add
    _required("seen_at", sa.Double),
    _required("expires_at", sa.Double),
)

# Totals that must outlive the runs which added to them.
counters = sa.Table(
    "counters", metadata, sa.Column("name", sa.Text, primary_key=True), _required("total", sa.BigInteger)
)
