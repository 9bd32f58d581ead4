"""The store's Alembic environment. Opening a `Store` runs it; there is no `alembic.ini`."""
