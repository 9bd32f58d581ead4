"""The parts that differ between SQLite and PostgreSQL: connecting, locking and backing up.

Writers take one lock for the whole project, so they run one after another. Each reader sees a
consistent state.
"""

import itertools
import sqlite3
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import ClassVar, Literal, TypeAlias

from sqlalchemy import URL, Connection, Engine, NullPool, Table, create_engine, func, select
from sqlalchemy.exc import ArgumentError, DBAPIError, OperationalError

from rpcore.errors import RpcoreError, argument, command, note
from rpcore_db.location import MALFORMED, StoreLocation

Purpose: TypeAlias = Literal["read", "write", "migrate"]

LOCK_WAIT_SECONDS = 3600.0
_SECONDS_BEFORE_NOTE = 5.0
_SECONDS_BETWEEN_TRIES = 0.02


def _not_ours() -> str:
    return (
        f"It was left as it is. Give {argument('location', '--db')} an rpcore project or a new "
        "name."
    )


class Backend(ABC):
    """A database, and the transactions on it."""

    name: ClassVar[str]

    def __init__(self, location: StoreLocation, engine: Engine) -> None:
        self.location = location
        self.engine = engine

    @contextmanager
    def begin(self, purpose: Purpose) -> Iterator[Connection]:
        """A transaction, which is committed if the block succeeds."""
        with self.explaining_errors(), self._connect() as connection:
            self._wait(lambda: self._try_lock(connection, purpose), "writing to")
            yield connection
            self._wait(lambda: self._try_commit(connection), "reading")

    @contextmanager
    def explaining_errors(self) -> Iterator[None]:
        """Turn what the driver raises into a message for the user."""
        try:
            yield
        except (DBAPIError, sqlite3.Error) as error:
            raise RpcoreError(self._explain(_first_failure(error))) from None

    def has_rolled_back(self, connection: Connection) -> bool:
        """Whether the database has given up the whole transaction, as after a disk's error."""
        return connection.invalidated

    @abstractmethod
    def remove_if_never_used(self) -> None:
        """Remove what opening created, if nothing has been stored in it."""

    @abstractmethod
    def peek_at_tables(self) -> list[str]:
        """The tables that show without opening the database, where opening could change it."""

    @abstractmethod
    def back_up(self, revision: str) -> Path | None:
        """Copy the database aside, if that can be done from here. The write lock is held."""

    @abstractmethod
    def continue_ids(self, connection: Connection, table: Table) -> None:
        """Have new rows numbered after those that were inserted with ids of their own."""

    @abstractmethod
    def _try_lock(self, connection: Connection, purpose: Purpose) -> bool:
        """Begin the transaction, or give up within a second so that Ctrl-C is heard."""

    @abstractmethod
    def _advice(self, cause: BaseException) -> str:
        """What the user can do about an error of the driver."""

    def _try_commit(self, connection: Connection) -> bool:
        connection.commit()
        return True

    def _connect(self) -> Connection:
        try:
            return self.engine.connect()
        except DBAPIError as error:
            message = self._explain(error)
        # Raised outside the handler, since the driver's exception holds the password.
        raise RpcoreError(message)

    def _wait(self, attempt: Callable[[], bool], doing: str) -> None:
        start, noted = time.monotonic(), False
        while not attempt():
            waited = time.monotonic() - start
            if waited > LOCK_WAIT_SECONDS:
                raise RpcoreError(
                    f"Another program has been {doing} {self.location.text} for "
                    f"{waited / 60:.0f} minutes. Let it finish or close it, then try again."
                )
            if waited > _SECONDS_BEFORE_NOTE and not noted:
                note(f"Waiting for another program to finish {doing} {self.location.text}.")
                noted = True
            time.sleep(_SECONDS_BETWEEN_TRIES)

    def _explain(self, error: Exception) -> str:
        cause = getattr(error, "orig", None) or error
        reason = self.location.conceal(str(cause).strip().partition("\n")[0].rstrip("."))
        return f"Cannot use {self.location.text}: {reason}. {self._advice(cause)}".strip()


class SQLite(Backend):
    """One file, in SQLite's rollback mode: its write-ahead log does not work on a network share."""

    name = "SQLite"

    def __init__(self, location: StoreLocation, path: Path, *, create: bool) -> None:
        self.path = path
        self._is_new = not path.exists()
        if path.is_dir():
            raise RpcoreError(
                f"{location.text} is a folder. Give {argument('location', '--db')} a file, such as "
                "rpcore.db."
            )
        if self._is_new:
            if not create:
                raise no_project(location)
            if not path.parent.is_dir():
                raise RpcoreError(f"The folder {path.parent} does not exist. Create it first.")
        # SQLite takes any file of one byte for empty, since it leaves an S in new ones on FAT.
        elif path.stat().st_size == 1 and path.read_bytes() != b"S":
            raise RpcoreError(f"{location.text} is not a database. {_not_ours()}")
        # A connection for each transaction suits any thread, and never holds the file open.
        engine = create_engine("sqlite://", creator=lambda: self._open("rw"), poolclass=NullPool)
        super().__init__(location, engine)
        if create:
            with self.explaining_errors():
                self._open("rwc").close()

    @contextmanager
    def begin(self, purpose: Purpose) -> Iterator[Connection]:
        try:
            with super().begin(purpose) as connection:
                yield connection
        except BaseException:
            # After a disk's error, SQLite leaves the file half changed until it is next read.
            if purpose != "read" and Path(f"{self.path}-journal").exists():
                with suppress(sqlite3.Error), closing(self._open("rw")) as reader:
                    reader.execute("PRAGMA schema_version")
            raise

    def has_rolled_back(self, connection: Connection) -> bool:
        return connection.invalidated or not connection.connection.in_transaction

    def remove_if_never_used(self) -> None:
        with suppress(OSError):
            if self._is_new and not self.path.stat().st_size:
                self.path.unlink()

    def peek_at_tables(self) -> list[str]:
        # Opening in earnest would replay another program's journal into its file.
        try:
            with closing(self._open("ro&immutable=1")) as connection:
                rows = connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
                names = [name for (name,) in rows]
        except sqlite3.DatabaseError:
            return []  # damaged, or in mid-write: reading under a lock will tell which
        journal = Path(f"{self.path}-wal")
        return names or ([journal.name] if journal.exists() else [])

    def back_up(self, revision: str) -> Path:
        suffixes = itertools.chain([""], (f".{number}" for number in itertools.count(2)))
        names = (Path(f"{self.path}-{revision}{suffix}.bak") for suffix in suffixes)
        target = next(name for name in names if not name.exists())
        partial = Path(f"{target}.partial")
        try:
            partial.unlink(missing_ok=True)
            with closing(self._open("ro")) as source, closing(sqlite3.connect(partial)) as copy:
                if source.execute("PRAGMA quick_check").fetchone() != ("ok",):
                    raise RpcoreError(f"{self.location.text} is damaged. Restore it from a copy.")
                source.backup(copy)
            partial.chmod(self.path.stat().st_mode)
            return partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)

    def continue_ids(self, connection: Connection, table: Table) -> None:
        """SQLite does so by itself."""

    def _open(self, mode: str) -> sqlite3.Connection:
        # The empty authority lets a Windows share, //server/folder, through as a path.
        uri = self.path.as_uri()
        uri = uri if uri.startswith("file:///") else uri.replace("file://", "file:////", 1)
        return sqlite3.connect(f"{uri}?mode={mode}", uri=True, timeout=1, isolation_level=None)

    def _try_lock(self, connection: Connection, purpose: Purpose) -> bool:
        run = connection.exec_driver_sql
        try:
            # A migration rebuilds a table by dropping it, which must not cascade to its children.
            run(f"PRAGMA foreign_keys = {purpose != 'migrate'}")
            run("BEGIN" if purpose == "read" else "BEGIN IMMEDIATE")
            run("PRAGMA schema_version").all()  # a reader has no lock until it reads
        except OperationalError as error:
            if _sqlite_code(error.orig) != sqlite3.SQLITE_BUSY:
                raise
            connection.rollback()
            return False
        run("PRAGMA busy_timeout = 0")  # SQLite's own wait for readers is deaf to Ctrl-C
        return True

    def _try_commit(self, connection: Connection) -> bool:
        try:
            # A refused COMMIT can be repeated, and keeps new readers out meanwhile.
            connection.exec_driver_sql("COMMIT TRANSACTION")
        except OperationalError as error:
            if _sqlite_code(error.orig) != sqlite3.SQLITE_BUSY:
                raise
            return False
        return super()._try_commit(connection)

    def _advice(self, cause: BaseException) -> str:
        return {
            sqlite3.SQLITE_NOTADB: _not_ours(),
            sqlite3.SQLITE_CORRUPT: "The file is damaged. Restore it from a copy.",
            sqlite3.SQLITE_FULL: "Nothing was changed. Free some space and try again.",
            sqlite3.SQLITE_IOERR: "Nothing was changed. Check that the disk is connected, is not "
            "full, and is within your quota.",
            sqlite3.SQLITE_READONLY: "Both the file and its folder must be writable.",
            sqlite3.SQLITE_CANTOPEN: (
                "Check that the file exists, and that you have permission to use its folder."
            ),
        }.get(_sqlite_code(cause), "")


class PostgreSQL(Backend):
    """The default schema of a database on a server, through psycopg 3."""

    name = "PostgreSQL"
    _LOCK = int.from_bytes(b"rpcore")

    def __init__(self, location: StoreLocation, url: URL) -> None:
        try:
            from psycopg import pq
        except ImportError:
            raise RpcoreError(
                f'{location.text} needs the PostgreSQL driver: pip install "psycopg[binary]".'
            ) from None
        # An unknown option may be the tail of a password, and the driver would quote it.
        if not set(url.query) <= {option.keyword.decode() for option in pq.Conninfo.get_defaults()}:
            raise RpcoreError(f"{MALFORMED} Its options must be those of libpq.")
        defaults = {"connect_timeout": "10", "client_encoding": "utf8"}
        url = url.set(query={**defaults, **url.query})
        engine = None
        with suppress(ArgumentError):  # which quotes the options
            # At this level a writer sees what was committed while it waited for the lock.
            engine = create_engine(
                url, isolation_level="READ COMMITTED", pool_pre_ping=True, max_overflow=-1
            )
        if engine is None:
            raise RpcoreError(MALFORMED)
        super().__init__(location, engine)

    def remove_if_never_used(self) -> None:
        """Opening creates nothing on a server."""

    def peek_at_tables(self) -> list[str]:
        return []

    def back_up(self, revision: str) -> None:
        """That is for the server's own tools."""

    def continue_ids(self, connection: Connection, table: Table) -> None:
        sequence = func.pg_get_serial_sequence(table.name, "id")
        connection.execute(select(func.setval(sequence, func.max(table.c.id))))

    def _try_lock(self, connection: Connection, purpose: Purpose) -> bool:
        run = connection.exec_driver_sql
        if purpose == "read":
            run("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            return True
        try:
            run("SET LOCAL lock_timeout = '1s'")
            connection.execute(select(func.pg_advisory_xact_lock(self._LOCK)))
        except OperationalError as error:
            if getattr(error.orig, "sqlstate", None) != "55P03":  # lock_not_available
                raise
            connection.rollback()
            return False
        run("SET LOCAL lock_timeout = DEFAULT")
        return True

    def _advice(self, cause: BaseException) -> str:
        if getattr(cause, "sqlstate", None):
            return "Nothing was changed."
        return "Check the URL, that the server is running, and that the database exists."


def open_backend(location: StoreLocation, *, create: bool) -> Backend:
    if location.url is not None:
        return PostgreSQL(location, location.url)
    assert location.path is not None
    return SQLite(location, location.path, create=create)


def no_project(location: StoreLocation) -> RpcoreError:
    return RpcoreError(
        f"There is no project at {location.text}. Start one with "
        f"{command('Store(location, create=True)', 'wells add FILE...')}, or name another with "
        f"{argument('location', '--db')}."
    )


def _first_failure(error: Exception) -> Exception:
    """The error that a rollback was meant to clean up after, where the rollback failed as well."""
    earlier: BaseException | None = error
    while earlier is not None:
        if isinstance(earlier, DBAPIError) and not str(earlier.statement).startswith("ROLLBACK"):
            return earlier
        earlier = earlier.__context__
    return error


def _sqlite_code(error: BaseException | None) -> int:
    """The primary result code, without its extension."""
    return int(getattr(error, "sqlite_errorcode", 0)) & 0xFF
