"""Reading and writing the rows of inversions."""

from collections.abc import Sequence
from dataclasses import replace

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from rpcore.calibration import changes
from rpcore.errors import RpcoreError, unknown
from rpcore.seismic.inversion import Inversion, well_marks
from rpcore.well import name_key
from rpcore_db import wells
from rpcore_db.columns import check_name
from rpcore_db.models import InversionRow


def add(session: Session, record: Inversion) -> Inversion:
    check_name("inversion", record.name)
    first = record.results[0]
    row = InversionRow(
        key=name_key(record.name),
        name=record.name,
        method=record.method,
        curve=str(first.curve),
        r=first.r,
        error=first.error,
        model_error=first.model_error,
        document=replace(record, id=None, stale=(), superseded=False).to_document(),
        version=record.version,
        created=record.created,
    )
    session.add(row)
    session.flush()
    return _records(session, [row])[0]


def every(session: Session, *, history: bool) -> list[Inversion]:
    query = select(InversionRow).order_by(InversionRow.id)
    chosen = query if history else query.where(InversionRow.id.in_(_latest(session)))
    return _records(session, session.scalars(chosen).all())


def one(session: Session, name_or_id: str | int) -> Inversion:
    query = select(InversionRow).order_by(InversionRow.id.desc()).limit(1)
    row = session.scalar(query.filter_by(key=name_key(str(name_or_id))))
    if row is None and str(name_or_id).isdecimal() and len(str(name_or_id)) < 10:
        row = session.scalar(query.filter_by(id=int(name_or_id)))
    if row is None:
        names = session.scalars(select(InversionRow.name).order_by(InversionRow.id))
        raise RpcoreError(unknown("inversion", str(name_or_id), dict.fromkeys(names)))
    return _records(session, [row])[0]


def _latest(session: Session) -> set[int]:
    return set(session.scalars(select(func.max(InversionRow.id)).group_by(InversionRow.key)))


def _records(session: Session, rows: Sequence[InversionRow]) -> list[Inversion]:
    records, latest = [Inversion.from_document(row.document) for row in rows], _latest(session)
    stored = {name: wells.find(session, name) for record in records for name in record.sources}
    # An inversion also rests on each well's times and position, which its fingerprint leaves out.
    marks = {name: well_marks(wells.load(session, row)) for name, row in stored.items() if row}
    return [
        replace(x, id=row.id, stale=changes(x.sources, marks), superseded=row.id not in latest)
        for row, x in zip(rows, records, strict=True)
    ]
