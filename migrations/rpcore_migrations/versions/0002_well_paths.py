"""The unit of a well's coordinates and its header, and paths that follow arcs.

Until now the vertical depth ran straight between the stations of a survey. Calibrations and derived
logs that rest on it are marked where the arc moves it by more than half a metre.
"""

from typing import Any

import numpy as np
import sqlalchemy as sa
from alembic import op

from rpcore.arrays import FloatArray
from rpcore.well import Deviation, name_key

revision = "0002"
down_revision = "0001"

# In metres. This much changes the pressure by 0.005 MPa and the temperature by 0.02 °C.
_NEGLIGIBLE = 0.5


def _table(name: str, columns: str, documents: str = "") -> sa.TableClause:
    plain: list[sa.ColumnClause[Any]] = [sa.column(column) for column in columns.split()]
    return sa.table(name, *plain, *(sa.column(column, sa.JSON) for column in documents.split()))


_WELLS = _table("wells", "id key", "deviation fingerprint")
_ARRAYS = _table("arrays", "well_id digest data")
_LOGS = _table("logs", "well_id position top base", "derivation")
_CALIBRATIONS = _table("calibrations", "id top base", "sources corrections")


def upgrade() -> None:
    op.add_column("wells", sa.Column("xy_unit", sa.Text))
    op.add_column("wells", sa.Column("header", sa.JSON))
    op.add_column("calibrations", sa.Column("corrections", sa.JSON))
    connection = op.get_bind()
    calibrations = connection.execute(sa.select(_CALIBRATIONS)).all()
    reasons: dict[int, list[str]] = {}
    for well in connection.execute(sa.select(_WELLS).order_by(_WELLS.c.id)).all():
        moved = _moved_depths(connection, well)
        logs = connection.execute(sa.select(_LOGS).where(_LOGS.c.well_id == well.id)).all()
        for log in logs:
            if log.derivation and log.top is not None and _within(moved, log.top, log.base):
                _outdate(connection, log)
        logged = [depth for log in logs for depth in (log.top, log.base) if depth is not None]
        moved = moved[(moved >= min(logged, default=0)) & (moved <= max(logged, default=0))]
        for record in calibrations:
            for name, marks in record.sources.items():
                if name_key(name) == well.key and _rests_on(record, marks, well, moved):
                    reason = f"the path of {name} now follows arcs between its stations"
                    reasons.setdefault(record.id, []).append(reason)
    for identifier, found in reasons.items():
        own = _CALIBRATIONS.c.id == identifier
        connection.execute(sa.update(_CALIBRATIONS).where(own).values(corrections=found))


def _moved_depths(connection: sa.Connection, well: Any) -> FloatArray:
    """The measured depths at which the arcs move the well's vertical depth."""
    if not well.deviation:
        return np.empty(0)
    digests = {name: column["digest"] for name, column in well.deviation.items()}
    own = (_ARRAYS.c.well_id == well.id) & _ARRAYS.c.digest.in_(digests.values())
    data = {row.digest: row.data for row in connection.execute(sa.select(_ARRAYS).where(own))}
    try:
        arrays: dict[str, Any] = {k: np.frombuffer(data[d], "<f8") for k, d in digests.items()}
        path = Deviation(**arrays)
        md = path.fine_md
        return md[np.abs(path.at(md).tvd - np.interp(md, path.md, path.tvd)) > _NEGLIGIBLE]
    except (LookupError, TypeError, ValueError):
        # Damaged samples are reported when the well is loaded. They must not stop the upgrade.
        return np.empty(0)


def _within(depths: FloatArray, top: float | None, base: float | None) -> bool:
    below = depths >= (-np.inf if top is None else top)
    return bool((below & (depths <= (np.inf if base is None else base))).any())


def _rests_on(record: Any, marks: dict[str, str], well: Any, moved: FloatArray) -> bool:
    if "deviation" not in marks or marks["deviation"] != well.fingerprint.get("deviation"):
        return False
    # A zone's mark is its top and base. Each well of a field calibration has its own.
    zones = [mark.split(":") for key, mark in marks.items() if key.startswith("zone:")]
    ends = [None if end == "None" else float(end) for end in zones[0]] if zones else None
    return _within(moved, *(ends or (record.top, record.base)))


def _outdate(connection: sa.Connection, log: Any) -> None:
    sources = log.derivation.get("sources", {})
    if "deviation" in sources:
        marks = sources | {"deviation": f"straight:{sources['deviation']}"}
        own = (_LOGS.c.well_id == log.well_id) & (_LOGS.c.position == log.position)
        changed = log.derivation | {"sources": marks}
        connection.execute(sa.update(_LOGS).where(own).values(derivation=changed))
