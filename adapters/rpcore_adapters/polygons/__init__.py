"""Polygon sets: storing and exchanging them, learning them from wells, and applying them."""

from typing import TYPE_CHECKING

from rpcore._lazy import lazy_exports

if TYPE_CHECKING:
    from rpcore_adapters.polygons.exchange import read_polygon_set, write_polygon_set
    from rpcore_adapters.polygons.learning import (
        learn_statistics,
        propose_polygon_set,
        score_polygon_set,
    )
    from rpcore_adapters.polygons.logs import class_striplog, classify_log, net_thickness
    from rpcore_adapters.polygons.storage import (
        add_polygon,
        edit_polygon_set,
        load_polygon_set,
        save_polygon_set,
    )

__all__ = [
    "add_polygon",
    "class_striplog",
    "classify_log",
    "edit_polygon_set",
    "learn_statistics",
    "load_polygon_set",
    "net_thickness",
    "propose_polygon_set",
    "read_polygon_set",
    "save_polygon_set",
    "score_polygon_set",
    "write_polygon_set",
]

__getattr__ = lazy_exports(
    __name__,
    exchange="read_polygon_set write_polygon_set",
    learning="learn_statistics propose_polygon_set score_polygon_set",
    logs="class_striplog classify_log net_thickness",
    storage="add_polygon edit_polygon_set load_polygon_set save_polygon_set",
)
