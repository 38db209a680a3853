"""Add objectives, priorities, labels, comparisons and webhooks."""

import json
import re

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    _extend_runs()
    _add_comparisons()
    _add_webhook_deliveries()


def _extend_runs() -> None:
    required = {"priority": sa.Integer(), "search_text": sa.Text(), "objective": sa.Text(), "machines": sa.BigInteger()}
    for name, kind in (required | {"label": sa.Text(), "time_unit": sa.Text(), "value": sa.Double()}).items():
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
        sql.execute(sa.text(f"UPDATE runs SET {values} WHERE id = :id"), filled)
    with op.batch_alter_table("runs") as runs:
        runs.alter_column("ledger", new_column_name="record")
        for name in required:
            runs.alter_column(name, nullable=False)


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
