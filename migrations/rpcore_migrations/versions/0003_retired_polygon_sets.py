"""The mark on the version that retires a polygon set."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column(
        "polygon_sets", sa.Column("retired", sa.Boolean, nullable=False, server_default=sa.false())
    )
