"""Inversions, with their blind scores as columns of their own."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "inversions",
        sa.Column("id", sa.Integer, nullable=False),
        sa.Column("key", sa.Text, nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("method", sa.Text, nullable=False),
        sa.Column("curve", sa.Text, nullable=False),
        sa.Column("r", sa.Double),
        sa.Column("error", sa.Double),
        sa.Column("model_error", sa.Double),
        sa.Column("document", sa.JSON, nullable=False),
        sa.Column("version", sa.Text, nullable=False),
        sa.Column("created", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_inversions"),
    )
    op.create_index("ix_inversions_key", "inversions", ["key"])
