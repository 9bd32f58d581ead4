"""The store: wells, calibrations and polygon sets, in a SQLite file or on PostgreSQL."""

from typing import TYPE_CHECKING

from rpcore._lazy import lazy_exports

if TYPE_CHECKING:
    from rpcore_db.records import PolygonRecord, StoreInfo, WellSummary
    from rpcore_db.store import Store

__all__ = ["PolygonRecord", "Store", "StoreInfo", "WellSummary"]

__getattr__ = lazy_exports(__name__, records="PolygonRecord StoreInfo WellSummary", store="Store")
