"""Reading and writing the rows of wells."""

import hashlib
from collections.abc import Callable, Iterable
from dataclasses import fields
from numbers import Real
from typing import Any, TypeVar

import numpy as np
from sqlalchemy import delete, insert, select
from sqlalchemy.orm import Session, selectinload

from rpcore.arrays import FloatArray
from rpcore.errors import RpcoreError, unknown
from rpcore.well import Checkshot, Deviation, Log, WellData, Zone, name_key
from rpcore_db.columns import check_name, plain_json
from rpcore_db.models import ArrayRow, LogRow, WellRow, ZoneRow
from rpcore_db.records import WellSummary

_Child = TypeVar("_Child", LogRow, ZoneRow)
_Measured = TypeVar("_Measured", Deviation, Checkshot)

_SAMPLE = np.dtype("<f8")
_LOG_FIELDS = ("unit", "role", "scenario", "description", "origin")


def names(session: Session) -> list[str]:
    return list(session.scalars(select(WellRow.name).order_by(WellRow.id)))


def find(session: Session, name: str) -> WellRow | None:
    return session.scalar(select(WellRow).where(WellRow.key == name_key(name)))


def require(session: Session, name: str) -> WellRow:
    row = find(session, name)
    if row is None:
        # The nearest name to a UWI is often that of another well.
        owners = session.scalars(select(WellRow.name).where(WellRow.uwi == name)).all()
        if name and owners:
            raise RpcoreError(f"'{name}' is a UWI. Give the well's name: {' or '.join(owners)}.")
        raise RpcoreError(unknown("well", name, names(session)))
    return row


def load(session: Session, row: WellRow) -> WellData:
    """The whole well. Its arrays are read-only, since its logs share them."""
    query = select(ArrayRow.digest, ArrayRow.data).where(ArrayRow.well_id == row.id)
    intact = {
        digest: np.frombuffer(data, _SAMPLE)
        for digest, data in session.execute(query)
        if isinstance(data, bytes) and _digest(data) == digest
    }

    def array(digest: str) -> FloatArray:
        if digest not in intact:
            raise RpcoreError(
                f"The stored samples of well {row.name} are damaged. Restore the database from a "
                "copy, or remove the well and add it again."
            )
        return intact[digest]

    return _well(row, array)


def summaries(session: Session) -> list[WellSummary]:
    query = select(WellRow).options(selectinload(WellRow.logs), selectinload(WellRow.zones))
    return [_summary(row) for row in session.scalars(query.order_by(WellRow.id))]


def save(session: Session, well: WellData) -> None:
    """Make the stored well equal to this one, writing only the rows and arrays that differ."""
    check_name("well", well.name)
    arrays = _DistinctArrays()
    logs = [_log_columns(well, log, arrays) for log in well.logs]
    row = find(session, well.name) or WellRow(key=name_key(well.name))
    row.name, row.uwi = well.name, well.uwi
    row.x, row.y, row.datum = (_number(value) for value in (well.x, well.y, well.datum))
    row.xy_unit, row.header = well.xy_unit, plain_json(well.header, f"Well {well.name}") or None
    row.deviation = _survey_columns(well.deviation, arrays)
    row.checkshot = _survey_columns(well.checkshot, arrays)
    row.fingerprint = well.fingerprint()
    _assign(row.logs, LogRow, logs)
    zones = [{"name": z.name, "top": float(z.top), "base": _number(z.base)} for z in well.zones]
    _assign(row.zones, ZoneRow, zones)
    session.add(row)
    session.flush()
    arrays.write(session, row.id)


class _DistinctArrays:
    """The distinct arrays of a well that is being saved."""

    def __init__(self) -> None:
        self._by_digest: dict[str, FloatArray] = {}
        self._by_identity: dict[int, str] = {}  # most logs share one depth array: hash it once

    def add(self, array: FloatArray) -> str:
        if id(array) not in self._by_identity:
            samples = np.ascontiguousarray(array, _SAMPLE)
            digest = self._by_identity[id(array)] = _digest(samples.data)
            self._by_digest[digest] = samples
        return self._by_identity[id(array)]

    def write(self, session: Session, well_id: int) -> None:
        own = ArrayRow.well_id == well_id
        stored = set(session.scalars(select(ArrayRow.digest).where(own)))
        if unused := stored - self._by_digest.keys():
            session.execute(delete(ArrayRow).where(own, ArrayRow.digest.in_(unused)))
        for digest, samples in self._by_digest.items():
            if digest not in stored:
                values = {"well_id": well_id, "digest": digest, "data": samples.tobytes()}
                session.connection().execute(insert(ArrayRow), values)


def _digest(data: bytes | memoryview) -> str:
    return hashlib.sha256(data).hexdigest()


def _number(value: float | None) -> float | None:
    return None if value is None or np.isnan(value) else float(value)


def _assign(rows: list[_Child], model: type[_Child], wanted: list[dict[str, Any]]) -> None:
    """Give the rows these columns, in order. The session updates only what changes."""
    del rows[len(wanted) :]
    rows.extend(model(position=position) for position in range(len(rows), len(wanted)))
    for row, columns in zip(rows, wanted, strict=True):
        for name, value in columns.items():
            setattr(row, name, value)


def _log_columns(well: WellData, log: Log, arrays: _DistinctArrays) -> dict[str, Any]:
    depth, owner = log.depth, f"Log {log.mnemonic} of well {well.name}"
    if depth.ndim != 1 or depth.shape != log.values.shape:
        raise RpcoreError(f"{owner} needs one value for each depth.")
    if not (np.isfinite(depth).all() and (np.diff(depth) > 0).all()):
        raise RpcoreError(f"{owner} needs depths that are all defined and strictly increasing.")
    return {name: getattr(log, name) for name in ("mnemonic", *_LOG_FIELDS)} | {
        "derivation": plain_json(log.derivation, owner),
        "samples": depth.size,
        "top": float(depth[0]) if depth.size else None,
        "base": float(depth[-1]) if depth.size else None,
        "depth_digest": arrays.add(depth),
        "values_digest": arrays.add(log.values),
    }


def _survey_columns(
    survey: Deviation | Checkshot | None, arrays: _DistinctArrays
) -> dict[str, Any] | None:
    if survey is None:
        return None
    values = {field.name: getattr(survey, field.name) for field in fields(survey)}
    return {
        name: value if isinstance(value, str | Real) else {"digest": arrays.add(value)}
        for name, value in values.items()
        if value is not None
    }


def _well(row: WellRow, array: Callable[[str], FloatArray]) -> WellData:
    def survey(kind: type[_Measured], columns: dict[str, Any] | None) -> _Measured | None:
        if columns is None:
            return None
        values: dict[str, Any] = {
            name: array(value["digest"]) if isinstance(value, dict) else value
            for name, value in columns.items()
        }
        return kind(**values)

    logs = tuple(
        Log(
            log.mnemonic,
            array(log.depth_digest),
            array(log.values_digest),
            derivation=log.derivation,
            **{name: getattr(log, name) for name in _LOG_FIELDS},
        )
        for log in row.logs
    )
    return WellData(
        row.name,
        logs,
        uwi=row.uwi,
        zones=tuple(Zone(zone.name, zone.top, zone.base) for zone in row.zones),
        deviation=survey(Deviation, row.deviation),
        checkshot=survey(Checkshot, row.checkshot),
        x=row.x,
        y=row.y,
        datum=row.datum,
        xy_unit=row.xy_unit,
        header=row.header or {},
    )


def _summary(row: WellRow) -> WellSummary:
    # The well with no samples, so that its own rules say which log serves a role.
    outline = _well(row, lambda _: np.empty(0))
    return WellSummary(
        name=row.name,
        uwi=row.uwi,
        top=min(_defined(log.top for log in row.logs), default=None),
        base=max(_defined(log.base for log in row.logs), default=None),
        samples=max((log.samples for log in row.logs), default=0),
        curves=tuple(log.mnemonic for log in row.logs),
        roles={role: log.mnemonic for role, log in outline.roles().items()},
        zones=outline.zones,
        scenarios=outline.scenarios,
        has_deviation=row.deviation is not None,
        has_checkshot=row.checkshot is not None,
        x=row.x,
        y=row.y,
        datum=row.datum,
    )


def _defined(depths: Iterable[float | None]) -> list[float]:
    return [depth for depth in depths if depth is not None]
