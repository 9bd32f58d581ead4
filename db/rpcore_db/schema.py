"""Recognising a project, and having Alembic create or upgrade its tables."""

import threading
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import Connection, column, inspect, literal, select, table

import rpcore
import rpcore_migrations
from rpcore.errors import RpcoreError, argument, note
from rpcore_db.backends import Backend, no_project

SCRIPTS = Path(rpcore_migrations.__file__).parent
# Not Alembic's default name, which any other program's database may have too.
VERSION_TABLE = "rpcore_version"
# Alembic keeps the running migration in module globals.
_alembic_lock = threading.Lock()


def revisions() -> list[str]:
    """The revisions in order. They are read from file names, as Alembic is slow to import."""
    return sorted(path.name.partition("_")[0] for path in SCRIPTS.glob("versions/[0-9]*.py"))


def prepare(backend: Backend, *, create: bool) -> str:
    """Bring the database to the latest revision and return that, or refuse it untouched."""
    latest = revisions()[-1]
    _refuse_foreign(backend, backend.peek_at_tables())
    with backend.begin("read") as connection:
        found = _recognise(backend, connection)
    if found is None and not create:
        raise no_project(backend.location)
    if found != latest:
        with backend.begin("migrate") as connection:
            found = _recognise(backend, connection)  # another process may have got here first
            if found == latest:
                return latest
            backup = backend.back_up(found) if found else None
            migrate(connection, latest)
        if found:
            kept = f" The earlier file is kept as {backup}." if backup else ""
            note(f"Upgraded {backend.location.text} from revision {found} to {latest}.{kept}")
    return latest


@contextmanager
def new_project(backend: Backend) -> Iterator[Connection]:
    """A transaction on empty tables. Unless the block succeeds, not even the tables are left."""
    _refuse_foreign(backend, backend.peek_at_tables())
    try:
        with backend.begin("migrate") as connection:
            if _recognise(backend, connection) and _holds_rows(connection):
                raise RpcoreError(
                    f"{backend.location.text} holds a project already, and was left as it is. "
                    "Copy to a new file or an empty database."
                )
            migrate(connection, revisions()[-1])
            yield connection
    except BaseException:
        backend.remove_if_never_used()
        raise


def migrate(connection: Connection, revision: str) -> None:
    """Run Alembic up to `revision`, inside the connection's transaction."""
    with _alembic_lock:
        from alembic import command
        from alembic.config import Config

        config = Config(attributes={"connection": connection, "version_table": VERSION_TABLE})
        config.set_main_option("script_location", str(SCRIPTS).replace("%", "%%"))
        command.upgrade(config, revision)


def stored_revision(connection: Connection) -> str | None:
    return connection.scalar(select(column("version_num")).select_from(table(VERSION_TABLE)))


def newer_release(backend: Backend, revision: str | None) -> RpcoreError:
    return RpcoreError(
        f"{backend.location.text} is at revision {revision}, from a newer release than rpcore "
        f"{rpcore.__version__}. It was left as it is. Upgrade rpcore to use it."
    )


def _recognise(backend: Backend, connection: Connection) -> str | None:
    """The revision of one of our databases, or None for an empty one."""
    inspector = inspect(connection)
    tables = inspector.get_table_names() or inspector.get_view_names()
    _refuse_foreign(backend, tables)
    if not tables:
        return None
    revision = stored_revision(connection)
    if revision is None:
        raise RpcoreError(
            f"{backend.location.text} is damaged: its table {VERSION_TABLE} is empty. "
            "Restore it from a copy."
        )
    if revision not in revisions():
        raise newer_release(backend, revision)
    return revision


def _holds_rows(connection: Connection) -> bool:
    names = set(inspect(connection).get_table_names()) - {VERSION_TABLE}
    return any(connection.scalar(select(literal(1)).select_from(table(n)).limit(1)) for n in names)


def _refuse_foreign(backend: Backend, tables: Collection[str]) -> None:
    if tables and VERSION_TABLE not in tables:
        raise RpcoreError(
            f"{backend.location.text} is not an rpcore project: it holds "
            f"{', '.join(sorted(tables)[:5])}. It was left as it is. Give "
            f"{argument('location', '--db')} an rpcore project, a new file name or an empty "
            "database."
        )
