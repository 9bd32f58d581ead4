"""Reading and writing versions of polygon sets. The store does not look inside a document."""

from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import exists, select
from sqlalchemy.orm import Session, aliased

from rpcore.errors import RpcoreError, command, unknown
from rpcore.well import name_key
from rpcore_db.columns import check_name, plain_json
from rpcore_db.models import PolygonSetRow
from rpcore_db.records import PolygonRecord


def add(
    session: Session,
    name: str,
    document: Mapping[str, Any],
    well: str | None,
    *,
    retired: bool = False,
) -> PolygonRecord:
    check_name("polygon set", name)
    row = PolygonSetRow(
        key=name_key(name),
        name=name,
        well=well,
        version=_latest_version(session, name) + 1,
        document=plain_json(document, f"The polygon set '{name}'"),
        created=datetime.now(UTC),
        retired=retired,
    )
    session.add(row)
    session.flush()
    return _record(row)


def retire(session: Session, name: str) -> PolygonRecord:
    last = one(session, name, None)
    return add(session, last.name, last.document, last.well, retired=True)


def every(session: Session, *, history: bool, retired: bool = False) -> list[PolygonRecord]:
    query = select(PolygonSetRow).order_by(PolygonSetRow.id)
    if not history:
        later = aliased(PolygonSetRow)
        replaced = exists().where(later.key == PolygonSetRow.key, later.id > PolygonSetRow.id)
        query = query.where(~replaced, PolygonSetRow.retired == retired)
    return [_record(row) for row in session.scalars(query)]


def one(session: Session, name: str, version: int | None) -> PolygonRecord:
    latest = _latest_version(session, name)
    if not latest:
        known = (record.name for record in every(session, history=False))
        raise RpcoreError(unknown("polygon set", name, known))
    if version is not None and not 1 <= version <= latest:
        raise RpcoreError(f"The polygon set '{name}' has versions 1 to {latest}, not {version}.")
    query = select(PolygonSetRow).filter_by(key=name_key(name), version=version or latest)
    row = session.scalars(query).one()
    if row.retired and version is None:
        restore = command(
            f"Store.polygon_set({row.name!r}, version={latest - 1})",
            f'polygons restore "{row.name}" {latest - 1}',
        )
        raise RpcoreError(f"The polygon set '{row.name}' is retired. {restore} brings it back.")
    return _record(row)


def history(session: Session, name: str) -> list[PolygonRecord]:
    one(session, name, 1)  # which refuses an unknown name
    query = select(PolygonSetRow).filter_by(key=name_key(name)).order_by(PolygonSetRow.version)
    return [_record(row) for row in session.scalars(query)]


def _latest_version(session: Session, name: str) -> int:
    query = select(PolygonSetRow.version).filter_by(key=name_key(name))
    return max(session.scalars(query), default=0)


def _record(row: PolygonSetRow) -> PolygonRecord:
    return PolygonRecord(
        row.id, row.name, row.well, row.version, row.document, row.created, row.retired
    )
