"""Wells with their curves and zones, calibrations and polygon sets."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "wells",
        sa.Column("id", sa.Integer, nullable=False),
        sa.Column("key", sa.Text, nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("uwi", sa.Text, nullable=False),
        sa.Column("x", sa.Double),
        sa.Column("y", sa.Double),
        sa.Column("datum", sa.Double),
        sa.Column("deviation", sa.JSON),
        sa.Column("checkshot", sa.JSON),
        sa.Column("fingerprint", sa.JSON, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_wells"),
        sa.UniqueConstraint("key", name="uq_wells_key"),
    )
    op.create_table(
        "arrays",
        sa.Column("well_id", sa.Integer, nullable=False),
        sa.Column("digest", sa.Text, nullable=False),
        sa.Column("data", sa.LargeBinary, nullable=False),
        sa.PrimaryKeyConstraint("well_id", "digest", name="pk_arrays"),
        _belongs_to_well("arrays"),
    )
    op.create_table(
        "logs",
        sa.Column("well_id", sa.Integer, nullable=False),
        sa.Column("position", sa.Integer, nullable=False),
        sa.Column("mnemonic", sa.Text, nullable=False),
        sa.Column("unit", sa.Text, nullable=False),
        sa.Column("role", sa.Text),
        sa.Column("scenario", sa.Text),
        sa.Column("description", sa.Text, nullable=False),
        sa.Column("origin", sa.Text, nullable=False),
        sa.Column("derivation", sa.JSON),
        sa.Column("samples", sa.Integer, nullable=False),
        sa.Column("top", sa.Double),
        sa.Column("base", sa.Double),
        sa.Column("depth_digest", sa.Text, nullable=False),
        sa.Column("values_digest", sa.Text, nullable=False),
        sa.PrimaryKeyConstraint("well_id", "position", name="pk_logs"),
        _belongs_to_well("logs"),
    )
    op.create_table(
        "zones",
        sa.Column("well_id", sa.Integer, nullable=False),
        sa.Column("position", sa.Integer, nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("top", sa.Double, nullable=False),
        sa.Column("base", sa.Double),
        sa.PrimaryKeyConstraint("well_id", "position", name="pk_zones"),
        _belongs_to_well("zones"),
    )
    op.create_table(
        "calibrations",
        sa.Column("id", sa.Integer, nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("method", sa.Text, nullable=False),
        sa.Column("target", sa.Text),
        sa.Column("well", sa.Text),
        sa.Column("well_key", sa.Text),
        sa.Column("zone", sa.Text),
        sa.Column("top", sa.Double),
        sa.Column("base", sa.Double),
        sa.Column("attribute", sa.Text, nullable=False),
        sa.Column("parameter", sa.Text, nullable=False),
        sa.Column("value", sa.Double, nullable=False),
        sa.Column("r", sa.Double),
        sa.Column("samples", sa.Integer, nullable=False),
        sa.Column("has_interval", sa.Boolean, nullable=False),
        sa.Column("interval_low", sa.Double),
        sa.Column("interval_high", sa.Double),
        sa.Column("parameters", sa.JSON, nullable=False),
        sa.Column("warnings", sa.JSON, nullable=False),
        sa.Column("line", sa.JSON),
        sa.Column("options", sa.JSON, nullable=False),
        sa.Column("evidence", sa.JSON, nullable=False),
        sa.Column("sources", sa.JSON, nullable=False),
        sa.Column("version", sa.Text, nullable=False),
        sa.Column("created", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_calibrations"),
    )
    op.create_index("ix_calibrations_name", "calibrations", ["name"])
    op.create_index("ix_calibrations_well_key", "calibrations", ["well_key"])
    op.create_table(
        "polygon_sets",
        sa.Column("id", sa.Integer, nullable=False),
        sa.Column("key", sa.Text, nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("well", sa.Text),
        sa.Column("version", sa.Integer, nullable=False),
        sa.Column("document", sa.JSON, nullable=False),
        sa.Column("created", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_polygon_sets"),
        sa.UniqueConstraint("key", "version", name="uq_polygon_sets_key"),
    )


def _belongs_to_well(table: str) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint(
        ["well_id"], ["wells.id"], name=f"fk_{table}_well_id", ondelete="CASCADE"
    )
