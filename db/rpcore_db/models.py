"""The tables. A change here needs a revision in `rpcore_migrations`, or a test fails.

A `key` is `name_key` of a name. Depths are measured depth in metres.
"""

from datetime import datetime
from typing import Annotated, Any, ClassVar

from sqlalchemy import JSON, Double, ForeignKey, MetaData, UniqueConstraint, false
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column, relationship

from rpcore_db.columns import FreeText, Instant

Id = Annotated[int, mapped_column(primary_key=True)]
WellId = Annotated[int, mapped_column(ForeignKey("wells.id", ondelete="CASCADE"), primary_key=True)]


class BaseRow(DeclarativeBase):
    # Constraints have names so that a later revision can drop them.
    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "uq": "uq_%(table_name)s_%(column_0_name)s",
            "ix": "ix_%(table_name)s_%(column_0_name)s",
        }
    )
    type_annotation_map: ClassVar = {
        str: FreeText,
        float: Double,
        datetime: Instant,
        dict[str, Any]: JSON(none_as_null=True),
        list[str]: JSON,
    }


class ArrayRow(BaseRow):
    """Little-endian float64 samples under their SHA-256. A well holds each distinct array once."""

    __tablename__ = "arrays"

    well_id: Mapped[WellId]
    digest: Mapped[str] = mapped_column(primary_key=True)
    data: Mapped[bytes]


class LogRow(BaseRow):
    """A curve without its samples. `position` matters: it decides which log serves a role."""

    __tablename__ = "logs"

    well_id: Mapped[WellId]
    position: Mapped[Id]
    mnemonic: Mapped[str]
    unit: Mapped[str]
    role: Mapped[str | None]
    scenario: Mapped[str | None]
    description: Mapped[str]
    origin: Mapped[str]
    derivation: Mapped[dict[str, Any] | None]
    samples: Mapped[int]
    top: Mapped[float | None]
    base: Mapped[float | None]
    depth_digest: Mapped[str]
    values_digest: Mapped[str]


class ZoneRow(BaseRow):
    __tablename__ = "zones"

    well_id: Mapped[WellId]
    position: Mapped[Id]
    name: Mapped[str]
    top: Mapped[float]
    base: Mapped[float | None]


class WellRow(BaseRow):
    """`deviation` and `checkshot` have the fields of their classes, with a digest for an array.

    `fingerprint` is `WellData.fingerprint`, so that stale calibrations show without the curves.
    """

    __tablename__ = "wells"

    id: Mapped[Id]
    key: Mapped[str] = mapped_column(unique=True)
    name: Mapped[str]
    uwi: Mapped[str]
    x: Mapped[float | None]
    y: Mapped[float | None]
    datum: Mapped[float | None]
    deviation: Mapped[dict[str, Any] | None]
    checkshot: Mapped[dict[str, Any] | None]
    fingerprint: Mapped[dict[str, Any]]
    xy_unit: Mapped[str | None]
    header: Mapped[dict[str, Any] | None]

    logs: Mapped[list[LogRow]] = relationship(
        order_by=LogRow.position, cascade="all, delete-orphan"
    )
    zones: Mapped[list[ZoneRow]] = relationship(
        order_by=ZoneRow.position, cascade="all, delete-orphan"
    )


class CalibrationRow(BaseRow):
    """Never changed once written. It names its well and has no foreign key, so it outlives it.

    With `has_interval`, a null end of the interval is unbounded. `corrections` is filled only by
    an upgrade, with the reasons for which a corrected method makes the record stale.
    """

    __tablename__ = "calibrations"

    id: Mapped[Id]
    name: Mapped[str] = mapped_column(index=True)
    method: Mapped[str]
    target: Mapped[str | None]
    well: Mapped[str | None]
    well_key: Mapped[str | None] = mapped_column(index=True)
    zone: Mapped[str | None]
    top: Mapped[float | None]
    base: Mapped[float | None]
    attribute: Mapped[str]
    parameter: Mapped[str]
    value: Mapped[float]
    r: Mapped[float | None]
    samples: Mapped[int]
    has_interval: Mapped[bool]
    interval_low: Mapped[float | None]
    interval_high: Mapped[float | None]
    parameters: Mapped[dict[str, Any]]
    warnings: Mapped[list[str]]
    line: Mapped[dict[str, Any] | None]
    options: Mapped[dict[str, Any]]
    evidence: Mapped[dict[str, Any]]
    sources: Mapped[dict[str, Any]]
    version: Mapped[str]
    created: Mapped[datetime]
    corrections: Mapped[list[str] | None]


class PolygonSetRow(BaseRow):
    """One version of a polygon set. Never changed once written.

    A set whose latest version is `retired` is out of use. That version repeats the one before it.
    """

    __tablename__ = "polygon_sets"
    __table_args__ = (UniqueConstraint("key", "version"),)

    id: Mapped[Id]
    key: Mapped[str]
    name: Mapped[str]
    well: Mapped[str | None]
    version: Mapped[int]
    document: Mapped[dict[str, Any]]
    created: Mapped[datetime]
    retired: Mapped[bool] = mapped_column(server_default=false())


class InversionRow(BaseRow):
    """Never changed once written. The scores are the blind ones of `curve`, its first result."""

    __tablename__ = "inversions"

    id: Mapped[Id]
    key: Mapped[str] = mapped_column(index=True)
    name: Mapped[str]
    method: Mapped[str]
    curve: Mapped[str]
    r: Mapped[float | None]
    error: Mapped[float | None]
    model_error: Mapped[float | None]
    document: Mapped[dict[str, Any]]
    version: Mapped[str]
    created: Mapped[datetime]
