"""The store: the one way in to a project's database."""

from __future__ import annotations

import os
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

from sqlalchemy import Connection, delete, func, insert, select
from sqlalchemy.orm import Session

from rpcore.calibration import Calibration
from rpcore.errors import RpcoreError
from rpcore.seismic.inversion import Inversion
from rpcore.well import WellData
from rpcore_db import calibrations, inversions, polygons, schema, wells
from rpcore_db.backends import Backend, open_backend
from rpcore_db.location import parse_location
from rpcore_db.models import BaseRow, WellRow
from rpcore_db.records import PolygonRecord, StoreInfo, WellSummary

_COUNTED = ("wells", "logs", "zones", "calibrations", "polygon_sets", "inversions")
_ROWS_COPIED_AT_ONCE = 32


class _Writing(threading.local):
    """The connection of the transaction that a thread has open, and why it was lost, if it was."""

    connection: Connection | None = None
    failure: str | None = None

    def check(self) -> None:
        """A caller may catch an error and go on, but what follows must not be stored alone."""
        if self.failure is not None:
            raise RpcoreError(self.failure)


class Store:
    """A project in a SQLite file, or on PostgreSQL by URL. Threads and processes can share it.

    Opening creates the project if `create` allows, and upgrades one from an earlier release.
    Each method is one transaction. Names of wells and polygon sets match whatever their case,
    spaces and underscores.
    """

    def __init__(self, location: str | os.PathLike[str], *, create: bool = True) -> None:
        self._backend = open_backend(parse_location(location), create=create)
        self._writing = _Writing()
        try:
            self._revision = schema.prepare(self._backend, create=create)
        except BaseException:
            self.close()
            raise

    @property
    def location(self) -> str:
        """The file name or the URL, without any password."""
        return self._backend.location.text

    @property
    def path(self) -> Path | None:
        """The SQLite file, or None on a server."""
        return self._backend.location.path

    def close(self) -> None:
        """Let go of the connections to the server."""
        self._backend.engine.dispose()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"Store({self.location!r})"

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Keep all of this thread's changes in the block, or none if it raises.

        Other writers wait, so what is read here stays true until the block ends. A block inside
        another is undone alone if it raises, and is kept only when the outermost one ends.
        """
        with self._write():
            yield

    # Wells

    def well_names(self) -> list[str]:
        """In the order in which the wells were added."""
        with self._reading() as session:
            return wells.names(session)

    def has_well(self, name: str) -> bool:
        with self._reading() as session:
            return wells.find(session, name) is not None

    def well(self, name: str) -> WellData:
        """A well with all its curves. The arrays are read-only."""
        with self._reading() as session:
            return wells.load(session, wells.require(session, name))

    def wells(self, names: Iterable[str] | None = None) -> Iterator[WellData]:
        """These wells, or all, loaded one at a time. An unknown name is refused at once."""
        with self._reading() as session:
            if names is None:
                return map(self.well, wells.names(session))
            asked = [names] if isinstance(names, str) else names
            return map(self.well, [wells.require(session, name).name for name in asked])

    def well_summaries(self) -> list[WellSummary]:
        """What each well has, without loading any curve."""
        with self._reading() as session:
            return wells.summaries(session)

    def save_well(self, well: WellData) -> None:
        """Add the well, or put it in place of the one of that name."""
        with self._changing() as session:
            wells.save(session, well)

    def remove_well(self, name: str) -> None:
        """Remove a well. Its calibrations and polygon sets stay, and the calibrations go stale."""
        with self._changing() as session:
            session.execute(delete(WellRow).filter_by(id=wells.require(session, name).id))

    # Calibrations

    def add_calibrations(self, records: Iterable[Calibration]) -> list[Calibration]:
        """Store the records, and return them with their ids."""
        ready = list(records)  # before the lock is taken, as a generator may compute for long
        with self._changing() as session:
            return calibrations.add(session, ready)

    def calibrations(
        self, *, name: str | None = None, well: str | None = None, current: bool = False
    ) -> list[Calibration]:
        """Oldest first, without loading any curve. `current` leaves out the superseded."""
        with self._reading() as session:
            return calibrations.matching(session, name=name, well=well, current=current)

    def calibration(self, name_or_id: str | int) -> Calibration:
        """The latest record of a name, or the record of an id."""
        with self._reading() as session:
            return calibrations.one(session, name_or_id)

    # Inversions

    def add_inversion(self, record: Inversion) -> Inversion:
        """Store an inversion, and return it with its id. It supersedes any of the same name."""
        with self._changing() as session:
            return inversions.add(session, record)

    def inversions(self, *, history: bool = False) -> list[Inversion]:
        """The latest inversion of each name, or with `history` every one, oldest first."""
        with self._reading() as session:
            return inversions.every(session, history=history)

    def inversion(self, name_or_id: str | int) -> Inversion:
        """The latest inversion of a name, or that of an id. It raises `RpcoreError` if none."""
        with self._reading() as session:
            return inversions.one(session, name_or_id)

    # Polygon sets

    def add_polygon_set(
        self, name: str, document: Mapping[str, Any], *, well: str | None = None
    ) -> PolygonRecord:
        """Store JSON data as the next version of that name, for one stored well or the field."""
        with self._changing() as session:
            owner = None if well is None else wells.require(session, well).name
            return polygons.add(session, name, document, owner)

    def polygon_sets(self, *, history: bool = False, retired: bool = False) -> list[PolygonRecord]:
        """The latest version of each set that is in use, or else `retired`, oldest first.

        With `history`, it is every version of every set.
        """
        with self._reading() as session:
            return polygons.every(session, history=history, retired=retired)

    def polygon_set(self, name: str, *, version: int | None = None) -> PolygonRecord:
        """That version of a set, or its latest."""
        with self._reading() as session:
            return polygons.one(session, name, version)

    def polygon_set_history(self, name: str) -> list[PolygonRecord]:
        """List every version of a polygon set, whether it is in use or retired.

        Parameters
        ----------
        name
            The name of the set.

        Returns
        -------
        list of PolygonRecord
            The versions, oldest first.

        Raises
        ------
        RpcoreError
            If no set has ever had that name.

        Examples
        --------
        >>> [record.version for record in store.polygon_set_history("pay")]  # doctest: +SKIP
        [1, 2]
        """
        with self._reading() as session:
            return polygons.history(session, name)

    def retire_polygon_set(self, name: str) -> PolygonRecord:
        """Take a polygon set out of use, and keep its history.

        The set is no longer listed, and its name is free. Its versions can still be read by number.

        Parameters
        ----------
        name
            The name of the set.

        Returns
        -------
        PolygonRecord
            The new version, which is marked as retired.

        Raises
        ------
        RpcoreError
            If there is no such set, or it is retired already.

        Examples
        --------
        >>> store.retire_polygon_set("pya").retired  # doctest: +SKIP
        True
        """
        with self._changing() as session:
            return polygons.retire(session, name)

    # The project as a whole

    def info(self) -> StoreInfo:
        """Where the project is and how much it holds."""
        with self._read() as connection:
            counts = _counts(connection)
        return StoreInfo(
            location=self.location, backend=self._backend.name, revision=self._revision, **counts
        )

    def copy_to(self, destination: str | os.PathLike[str]) -> StoreInfo:
        """Copy everything, with its ids and history, to a new file or an empty database.

        A copy that fails or is interrupted leaves no project there.
        """
        backend = open_backend(parse_location(destination), create=True)
        try:
            with schema.new_project(backend) as target, self._read() as source:
                _copy_rows(source, target, backend)
        finally:
            backend.engine.dispose()
        with Store(destination, create=False) as copy:
            return copy.info()

    @contextmanager
    def _read(self) -> Iterator[Connection]:
        if self._writing.connection is not None:
            with self._write() as connection:  # to see this thread's own changes
                yield connection
            return
        with self._backend.begin("read") as connection:
            self._check_revision(connection)
            yield connection

    @contextmanager
    def _write(self) -> Iterator[Connection]:
        if (outer := self._writing.connection) is not None:
            self._writing.check()
            try:
                with self._backend.explaining_errors(), outer.begin_nested():
                    yield outer
            except RpcoreError as error:
                if self._backend.has_rolled_back(outer):
                    self._writing.failure = self._writing.failure or str(error)
                raise
            return
        with self._backend.begin("write") as connection:
            self._check_revision(connection)
            self._writing.connection = connection
            try:
                yield connection
                self._writing.check()
            finally:
                self._writing.connection = self._writing.failure = None

    @contextmanager
    def _reading(self) -> Iterator[Session]:
        with self._read() as connection, _session(connection) as session:
            yield session

    @contextmanager
    def _changing(self) -> Iterator[Session]:
        with self._write() as connection, _session(connection) as session:
            yield session

    def _check_revision(self, connection: Connection) -> None:
        """A colleague's newer release may have upgraded the project since it was opened."""
        if (found := schema.stored_revision(connection)) != self._revision:
            raise schema.newer_release(self._backend, found)


def _session(connection: Connection) -> Session:
    """A session that leaves it to the store to commit."""
    return Session(connection, join_transaction_mode="rollback_only")


def _copy_rows(source: Connection, target: Connection, backend: Backend) -> None:
    for table in BaseRow.metadata.sorted_tables:
        query = select(table).execution_options(yield_per=_ROWS_COPIED_AT_ONCE)
        for rows in source.execute(query).mappings().partitions():
            with backend.explaining_errors():  # or the source would take the blame
                target.execute(insert(table), [dict(row) for row in rows])
        if "id" in table.c:
            backend.continue_ids(target, table)


def _counts(connection: Connection) -> dict[str, int]:
    count = select(func.count())
    return {
        name: connection.execute(count.select_from(BaseRow.metadata.tables[name])).scalar_one()
        for name in _COUNTED
    }
