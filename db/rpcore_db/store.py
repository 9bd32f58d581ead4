"""The `Store`, through which all access to a project's database goes."""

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
    """A project's database, in a SQLite file or on PostgreSQL.

    Opening a project from an earlier release upgrades it. Each method is one transaction, and
    threads and processes can share a project. Names of wells and polygon sets are matched without
    regard to case, spaces and underscores.

    Parameters
    ----------
    location : str or path-like
        The name of a file, or a `postgresql://` URL.
    create : bool, default True
        Whether to create the project if it does not exist.

    Raises
    ------
    RpcoreError
        If the database cannot be opened, belongs to another program or a newer release, or does not
        exist and `create` is false.

    Examples
    --------
    >>> from rpcore.well import WellData
    >>> from rpcore_db import Store
    >>> with Store("new.db") as project:
    ...     project.save_well(WellData("A"))
    ...     project.well_names()
    ['A']

    In the other examples, `store` holds a well "A" with a log "VP", a calibration "fluid" and a
    polygon set "pay".

    >>> store.well("a").log("VP").role
    'vp'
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
        """Close the connections to the database. Leaving a `with` block does this too."""
        self._backend.engine.dispose()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"Store({self.location!r})"

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Group changes, so that all of them are kept, or none if the block raises an exception.

        The transaction covers the calling thread. Other writers wait, so whatever is read in the
        block stays true until it ends. A nested block is undone alone if it raises, and its changes
        are kept only when the outermost block ends.

        Examples
        --------
        >>> with store.transaction():
        ...     store.save_well(store.well("A").with_datum(25.0))
        """
        with self._write():
            yield

    # Wells

    def well_names(self) -> list[str]:
        """List the names of the wells.

        Returns
        -------
        list of str
            The names, in the order in which the wells were added.

        Examples
        --------
        >>> store.well_names()
        ['A']
        """
        with self._reading() as session:
            return wells.names(session)

    def has_well(self, name: str) -> bool:
        """Check whether a well is stored.

        Parameters
        ----------
        name : str
            The name of the well.

        Returns
        -------
        bool
            True if it is.

        Examples
        --------
        >>> store.has_well("a"), store.has_well("B")
        (True, False)
        """
        with self._reading() as session:
            return wells.find(session, name) is not None

    def well(self, name: str) -> WellData:
        """Load a well with all its curves.

        Parameters
        ----------
        name : str
            The name of the well.

        Returns
        -------
        WellData
            The well. Its arrays are read-only.

        Raises
        ------
        RpcoreError
            If there is no such well, or its stored samples are damaged.

        Examples
        --------
        >>> store.well("A").log("VP").values.tolist()
        [3000.0, 3100.0]
        """
        with self._reading() as session:
            return wells.load(session, wells.require(session, name))

    def wells(self, names: Iterable[str] | None = None) -> Iterator[WellData]:
        """Load several wells, one at a time.

        Parameters
        ----------
        names : iterable of str, optional
            The names of the wells. The default is all of them.

        Returns
        -------
        iterator of WellData
            The wells. Each is loaded only when the iterator reaches it.

        Raises
        ------
        RpcoreError
            At once, if any of the names is unknown.

        Examples
        --------
        >>> [well.name for well in store.wells()]
        ['A']
        """
        with self._reading() as session:
            if names is None:
                return map(self.well, wells.names(session))
            asked = [names] if isinstance(names, str) else names
            return map(self.well, [wells.require(session, name).name for name in asked])

    def well_summaries(self) -> list[WellSummary]:
        """Describe every well, without loading any curve.

        Returns
        -------
        list of WellSummary
            The summaries, in the order in which the wells were added.

        Examples
        --------
        >>> store.well_summaries()[0].curves
        ('VP',)
        """
        with self._reading() as session:
            return wells.summaries(session)

    def save_well(self, well: WellData) -> None:
        """Add a well, or replace the stored well of the same name.

        Parameters
        ----------
        well : WellData
            The well, in rpcore's units.

        Raises
        ------
        RpcoreError
            If its name cannot be stored, or a log's depths do not increase or match its values.

        Examples
        --------
        >>> from rpcore.well import Zone
        >>> store.save_well(store.well("A").with_zones([Zone("Sand", 2000, 2001)]))
        """
        with self._changing() as session:
            wells.save(session, well)

    def remove_well(self, name: str) -> None:
        """Remove a well. Its calibrations and polygon sets are kept, and the former become stale.

        Parameters
        ----------
        name : str
            The name of the well.

        Raises
        ------
        RpcoreError
            If there is no such well.

        Examples
        --------
        >>> store.remove_well("A")
        >>> store.well_names()
        []
        """
        with self._changing() as session:
            session.execute(delete(WellRow).filter_by(id=wells.require(session, name).id))

    # Calibrations

    def add_calibrations(self, records: Iterable[Calibration]) -> list[Calibration]:
        """Store calibrations. Each supersedes any earlier record of the same name.

        Parameters
        ----------
        records : iterable of Calibration
            The calibrations.

        Returns
        -------
        list of Calibration
            The stored records, with their ids.

        Raises
        ------
        RpcoreError
            If a name is blank or a number, or a value is not finite. Nothing is stored then.

        Examples
        --------
        >>> [record.id for record in store.add_calibrations([store.calibration("fluid")])]
        [2]
        """
        ready = list(records)  # before the lock is taken, as a generator may compute for long
        with self._changing() as session:
            return calibrations.add(session, ready)

    def calibrations(
        self, *, name: str | None = None, well: str | None = None, current: bool = False
    ) -> list[Calibration]:
        """List calibrations, without loading any curve.

        Parameters
        ----------
        name : str, optional
            List only the records with this name.
        well : str, optional
            List only the records of this well.
        current : bool, default False
            Whether to leave out the records that have been superseded.

        Returns
        -------
        list of Calibration
            The records, oldest first.

        Examples
        --------
        >>> [record.name for record in store.calibrations(current=True)]
        ['fluid']
        """
        with self._reading() as session:
            return calibrations.matching(session, name=name, well=well, current=current)

    def calibration(self, name_or_id: str | int) -> Calibration:
        """Load one calibration.

        Parameters
        ----------
        name_or_id : str or int
            A name, for the latest record with that name, or the id of any record.

        Returns
        -------
        Calibration
            The record.

        Raises
        ------
        RpcoreError
            If there is no such calibration.

        Examples
        --------
        >>> store.calibration("fluid").value
        1.4
        """
        with self._reading() as session:
            return calibrations.one(session, name_or_id)

    # Inversions

    def add_inversion(self, record: Inversion) -> Inversion:
        """Store an inversion. It supersedes any earlier one of the same name.

        Parameters
        ----------
        record : Inversion
            The inversion.

        Returns
        -------
        Inversion
            The stored record, with its id.

        Raises
        ------
        RpcoreError
            If its name cannot be stored.

        Examples
        --------
        >>> store.add_inversion(other.inversion("poseidon")).id  # doctest: +SKIP
        1
        """
        with self._changing() as session:
            return inversions.add(session, record)

    def inversions(self, *, history: bool = False) -> list[Inversion]:
        """List the inversions.

        Parameters
        ----------
        history : bool, default False
            Whether to list every record, and not only the latest of each name.

        Returns
        -------
        list of Inversion
            The records, oldest first.

        Examples
        --------
        >>> store.inversions()
        []
        """
        with self._reading() as session:
            return inversions.every(session, history=history)

    def inversion(self, name_or_id: str | int) -> Inversion:
        """Load one inversion.

        Parameters
        ----------
        name_or_id : str or int
            A name, for the latest record with that name, or the id of any record.

        Returns
        -------
        Inversion
            The record.

        Raises
        ------
        RpcoreError
            If there is no such inversion.

        Examples
        --------
        >>> store.inversion("poseidon").stale  # doctest: +SKIP
        ()
        """
        with self._reading() as session:
            return inversions.one(session, name_or_id)

    # Polygon sets

    def add_polygon_set(
        self, name: str, document: Mapping[str, Any], *, well: str | None = None
    ) -> PolygonRecord:
        """Store the next version of a polygon set.

        Parameters
        ----------
        name : str
            The name of the set.
        document : mapping of str to object
            The set, as JSON data. The store does not check what it means.
        well : str, optional
            The stored well that the set is for. By default it is for the whole field.

        Returns
        -------
        PolygonRecord
            The new version.

        Raises
        ------
        RpcoreError
            If the name cannot be stored, the well is unknown, or the document is not JSON data.

        Examples
        --------
        >>> store.add_polygon_set("pay", store.polygon_set("pay").document, well="A").version
        2
        """
        with self._changing() as session:
            owner = None if well is None else wells.require(session, well).name
            return polygons.add(session, name, document, owner)

    def polygon_sets(self, *, history: bool = False, retired: bool = False) -> list[PolygonRecord]:
        """List the latest version of each polygon set that is in use.

        Parameters
        ----------
        history : bool, default False
            Whether to list every version of every set instead.
        retired : bool, default False
            Whether to list the retired sets instead of those in use.

        Returns
        -------
        list of PolygonRecord
            The records, oldest first.

        Examples
        --------
        >>> [record.name for record in store.polygon_sets()]
        ['pay']
        """
        with self._reading() as session:
            return polygons.every(session, history=history, retired=retired)

    def polygon_set(self, name: str, *, version: int | None = None) -> PolygonRecord:
        """Load one version of a polygon set.

        Parameters
        ----------
        name : str
            The name of the set.
        version : int, optional
            The number of the version, counted from 1. The default is the latest.

        Returns
        -------
        PolygonRecord
            The record.

        Raises
        ------
        RpcoreError
            If there is no such set or version, or the set is retired and no version is given.

        Examples
        --------
        >>> store.polygon_set("pay", version=1).name
        'pay'
        """
        with self._reading() as session:
            return polygons.one(session, name, version)

    def polygon_set_history(self, name: str) -> list[PolygonRecord]:
        """List every version of a polygon set, whether it is in use or retired.

        Parameters
        ----------
        name : str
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
        >>> [record.version for record in store.polygon_set_history("pay")]
        [1]
        """
        with self._reading() as session:
            return polygons.history(session, name)

    def retire_polygon_set(self, name: str) -> PolygonRecord:
        """Take a polygon set out of use, and keep its history.

        The set is no longer listed, and its name is free. Its versions can still be read by number.

        Parameters
        ----------
        name : str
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
        >>> store.retire_polygon_set("pay").retired
        True
        """
        with self._changing() as session:
            return polygons.retire(session, name)

    # The project as a whole

    def info(self) -> StoreInfo:
        """Report where the project is and how much it holds.

        Returns
        -------
        StoreInfo
            The location, and the number of records of each kind.

        Examples
        --------
        >>> store.info().calibrations
        1
        """
        with self._read() as connection:
            counts = _counts(connection)
        return StoreInfo(
            location=self.location, backend=self._backend.name, revision=self._revision, **counts
        )

    def copy_to(self, destination: str | os.PathLike[str]) -> StoreInfo:
        """Copy the whole project, with its ids and history.

        A copy that fails or is interrupted leaves no project at the destination.

        Parameters
        ----------
        destination : str or path-like
            The name of a new file, or the URL of an empty PostgreSQL database.

        Returns
        -------
        StoreInfo
            The location and contents of the copy.

        Raises
        ------
        RpcoreError
            If the destination already holds data, or cannot be written.

        Examples
        --------
        >>> store.copy_to("backup.db").wells
        1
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
