"""Add objectives, priorities, labels, comparisons and webhooks, and give each subproblem a task."""

import json
import re
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

_Types = dict[str, sa.types.TypeEngine[Any]]


def upgrade() -> None:
    _extend_runs()
    _extend_subproblems()
    _recreate_workers()
    op.drop_table("key_usage")
    _add_comparisons()
    _add_webhook_deliveries()


def _extend_runs() -> None:
    required: _Types = {"priority": sa.Integer(), "search_text": sa.Text(), "objective": sa.Text()}
    required |= {"constraints": sa.BigInteger(), "machines": sa.BigInteger()}
    optional: _Types = {"label": sa.Text(), "time_unit": sa.Text(), "value": sa.Double()}
    for name, kind in (required | optional).items():
        op.add_column("runs", sa.Column(name, kind))
    sql = op.get_bind()
    earlier = "SELECT runs.id, options, name, instances.machines FROM runs JOIN instances ON instances.id = instance_id"
    filled = [
        {
            "id": run_id,
            "machines": json.loads(options)["machines"] or machines,
            "text": "\n" + re.sub("[\0\ud800-\udfff]", " ", json.loads(name or '""')).casefold(),
        }
        for run_id, options, name, machines in sql.execute(sa.text(earlier))
    ]
    if filled:
        values = "priority = 5, objective = 'makespan', value = makespan, machines = :machines, search_text = :text"
        values += ", constraints = (SELECT constraints FROM instances WHERE instances.id = instance_id)"
        sql.execute(sa.text(f"UPDATE runs SET {values} WHERE id = :id"), filled)
    op.drop_index("ix_runs_due", "runs")
    with op.batch_alter_table("runs") as runs:
        runs.drop_column("due_since")
        runs.drop_column("usage")
        runs.alter_column("ledger", new_column_name="record")
        for name in required:
            runs.alter_column(name, nullable=False)


def _extend_subproblems() -> None:
    """Leases are given back, since the workers that held them stop on this schema. The sweep publishes the tasks."""
    required: _Types = {"key_id": sa.Text(), "priority": sa.Integer(), "pending_slices": sa.Integer()}
    required |= {"pending_lps": sa.BigInteger(), "pending_seconds": sa.Double()}
    optional: _Types = dict.fromkeys(("due_at", "published_at", "pending_bound"), sa.Double())
    for name, kind in (required | optional).items():
        op.add_column("subproblems", sa.Column(name, kind))
    op.execute(
        "UPDATE subproblems SET key_id = (SELECT key_id FROM runs WHERE id = run_id), priority = 5, pending_slices = 0,"
        " pending_lps = 0, pending_seconds = 0, token = NULL, worker_id = NULL, expires_at = NULL"
    )
    op.execute(
        "UPDATE subproblems SET due_at = waiting_since"
        " WHERE run_id IN (SELECT id FROM runs WHERE state IN ('queued', 'running') AND stopped_by IS NULL)"
    )
    with op.batch_alter_table("subproblems") as subproblems:
        subproblems.alter_column("lane", new_column_name="strategy")
        for name in required:
            subproblems.alter_column(name, nullable=False)
    for name, columns, where in (
        ("waiting", ["key_id", "priority", "due_at", "waiting_since"], "due_at IS NOT NULL AND token IS NULL"),
        ("published", ["key_id", "priority"], "published_at IS NOT NULL"),
    ):
        partial = sa.text(where)
        op.create_index(
            f"ix_subproblems_{name}", "subproblems", columns, sqlite_where=partial, postgresql_where=partial
        )


def _recreate_workers() -> None:
    op.drop_table("workers")
    op.create_table(
        "workers",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("slots", sa.Integer(), nullable=False),
        sa.Column("seen_at", sa.Double(), nullable=False),
        sa.Column("expires_at", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_workers")),
    )


def _add_comparisons() -> None:
    op.create_table(
        "comparisons",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("key_id", sa.Text(), nullable=False),
        sa.Column("idempotency_hash", sa.Text()),
        sa.Column("request_hash", sa.Text()),
        sa.Column("created_at", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(["key_id"], ["keys.id"], name=op.f("fk_comparisons_key_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_comparisons")),
        sa.UniqueConstraint("key_id", "idempotency_hash", name=op.f("uq_comparisons_key_id_idempotency_hash")),
    )
    op.create_table(
        "scenarios",
        sa.Column("comparison_id", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("label", sa.Text(), nullable=False),
        sa.Column("run_id", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["comparison_id"], ["comparisons.id"], name=op.f("fk_scenarios_comparison_id"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["run_id"], ["runs.id"], name=op.f("fk_scenarios_run_id"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("comparison_id", "position", name=op.f("pk_scenarios")),
    )
    op.create_index(op.f("ix_scenarios_run_id"), "scenarios", ["run_id"])


def _add_webhook_deliveries() -> None:
    op.create_table(
        "webhook_deliveries",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("run_id", sa.Text(), nullable=False),
        sa.Column("url", sa.Text(), nullable=False),
        sa.Column("created_at", sa.Double(), nullable=False),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("due_at", sa.Double()),
        sa.Column("published_at", sa.Double()),
        sa.Column("delivered_at", sa.Double()),
        sa.Column("last_answer", sa.Text()),
        sa.Column("body", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["run_id"], ["runs.id"], name=op.f("fk_webhook_deliveries_run_id"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_webhook_deliveries")),
    )
    op.create_index(op.f("ix_webhook_deliveries_run_id"), "webhook_deliveries", ["run_id"])
    op.create_index(op.f("ix_webhook_deliveries_due_at"), "webhook_deliveries", ["due_at"])
