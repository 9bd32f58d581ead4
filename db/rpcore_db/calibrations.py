"""Reading and writing the rows of calibrations."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict

from sqlalchemy import ColumnElement, exists, select
from sqlalchemy.orm import Session, aliased

from rpcore.calibration import Calibration, changes
from rpcore.computation import Line
from rpcore.documents import from_document
from rpcore.errors import RpcoreError, command, unknown
from rpcore.seismic.inversion import TIMING, placement_marks
from rpcore.well import name_key
from rpcore_db import wells
from rpcore_db.columns import check_name, plain_json
from rpcore_db.models import CalibrationRow, WellRow

_AS_THEY_ARE = ("name", "method", "target", "well", "zone", "attribute", "parameter", "version")
_NUMBERS = ("top", "base", "value", "r")
_DOCUMENTS = ("parameters", "options", "evidence", "sources")
_LARGEST_ID = 2**31 - 1

_later = aliased(CalibrationRow)
_SUPERSEDED = exists().where(_later.name == CalibrationRow.name, _later.id > CalibrationRow.id)


def add(session: Session, records: Iterable[Calibration]) -> list[Calibration]:
    rows = [_row(record) for record in records]
    if not rows:
        return []
    session.add_all(rows)
    session.flush()
    first = min(row.id for row in rows)
    session.expunge_all()  # so that they are read back as any later reader will find them
    return _read(session, [CalibrationRow.id >= first])


def matching(
    session: Session, *, name: str | None, well: str | None, current: bool
) -> list[Calibration]:
    conditions: list[ColumnElement[bool]] = [~_SUPERSEDED] if current else []
    if name is not None:
        conditions.append(CalibrationRow.name == _stored_name(session, name))
    if well is not None:
        conditions.append(CalibrationRow.well_key == name_key(well))
    return _read(session, conditions)


def one(session: Session, name_or_id: str | int) -> Calibration:
    text = str(name_or_id).strip()
    if text.isdecimal():
        possible = len(text) <= 10 and int(text) <= _LARGEST_ID
        if possible and (found := _read(session, [CalibrationRow.id == int(text)])):
            return found[0]
        raise RpcoreError(
            f"No calibration has the id {text}. See "
            f"{command('Store.calibrations', 'calibrations list')}."
        )
    if found := matching(session, name=str(name_or_id), well=None, current=True):
        return found[0]
    raise RpcoreError(unknown("calibration", text, _names(session)))


def _names(session: Session) -> list[str]:
    return sorted(session.scalars(select(CalibrationRow.name).distinct()))


def _stored_name(session: Session, name: str) -> str:
    """The name itself, or else the only one that differs from it by case, spaces or underscores."""
    if session.scalar(select(exists().where(CalibrationRow.name == name))):
        return name
    alike = [other for other in _names(session) if name_key(other) == name_key(name)]
    return alike[0] if len(alike) == 1 else name


def _row(record: Calibration) -> CalibrationRow:
    check_name("calibration", record.name)
    owner = f"The calibration '{record.name}'"
    if record.name.strip().isdecimal():
        raise RpcoreError(
            f"{owner} cannot have a number for a name, because numbers are ids. Use a word."
        )
    if not math.isfinite(record.value):
        raise RpcoreError(f"{owner} has no finite value, and cannot be stored.")
    low, high = record.interval or (None, None)
    return CalibrationRow(
        **{name: getattr(record, name) for name in _AS_THEY_ARE},
        **{name: _finite(getattr(record, name)) for name in _NUMBERS},
        **{name: plain_json(getattr(record, name), owner) for name in _DOCUMENTS},
        well_key=record.well and name_key(record.well),
        samples=int(record.samples),
        has_interval=record.interval is not None,
        interval_low=_finite(low),
        interval_high=_finite(high),
        warnings=list(record.warnings),
        line=plain_json(record.line and asdict(record.line), owner),
        created=record.created,
    )


def _finite(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None


def _read(session: Session, conditions: Sequence[ColumnElement[bool]]) -> list[Calibration]:
    query = select(CalibrationRow, _SUPERSEDED).where(*conditions).order_by(CalibrationRow.id)
    rows = session.execute(query).all()
    fingerprints = _fingerprints(session, {well for row, _ in rows for well in row.sources})
    # A calibration on seismic also rests on where each well lies, in time and on the map.
    placed = {well for row, _ in rows for well, marks in row.sources.items() if TIMING in marks}
    for well in placed:
        if (stored := wells.find(session, well)) is not None:
            fingerprints[well] = fingerprints[well] | placement_marks(wells.load(session, stored))
    return [
        Calibration(
            **{name: getattr(row, name) for name in (*_AS_THEY_ARE, *_NUMBERS, *_DOCUMENTS)},
            samples=row.samples,
            interval=(row.interval_low, row.interval_high) if row.has_interval else None,
            warnings=tuple(row.warnings),
            line=from_document(Line, row.line) if row.line else None,
            created=row.created,
            id=row.id,
            stale=(*changes(row.sources, fingerprints), *(row.corrections or ())),
            superseded=bool(superseded),
        )
        for row, superseded in rows
    ]


def _fingerprints(session: Session, names: set[str]) -> dict[str, dict[str, str]]:
    """Today's fingerprints of the wells that still exist, under the names that were asked for."""
    keys = {well: name_key(well) for well in names}
    query = select(WellRow.key, WellRow.fingerprint).where(WellRow.key.in_(keys.values()))
    found = {row.key: row.fingerprint for row in session.execute(query)}
    return {well: found[key] for well, key in keys.items() if key in found}
