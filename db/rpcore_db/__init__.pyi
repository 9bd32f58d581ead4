from .records import PolygonRecord as PolygonRecord
from .records import StoreInfo as StoreInfo
from .records import WellSummary as WellSummary
from .store import Store as Store
