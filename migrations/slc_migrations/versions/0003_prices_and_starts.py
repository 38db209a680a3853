"""Store each run's prices and its start, and what a poll says of dates and of parts that were left out."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("runs", sa.Column("priced", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.add_column("runs", sa.Column("origin", sa.Double()))
    op.add_column("runs", sa.Column("left_out", sa.Text()))
    op.add_column("runs", sa.Column("begins", sa.Text()))
    op.add_column("runs", sa.Column("timezone", sa.Text()))
    op.add_column("runs", sa.Column("numeric_changes", sa.Text()))
    op.add_column("schedules", sa.Column("prices", sa.LargeBinary()))
    op.create_table(
        "starts",
        sa.Column("run_id", sa.Text(), nullable=False),
        sa.Column("format", sa.Integer(), nullable=False),
        sa.Column("data", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["run_id"], ["runs.id"], name=op.f("fk_starts_run_id"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("run_id", name=op.f("pk_starts")),
    )
