"""Run by Alembic, inside the transaction of the store that is being created or upgraded."""

from alembic import context

context.configure(**context.config.attributes, transactional_ddl=True, render_as_batch=True)
with context.begin_transaction():
    context.run_migrations()
