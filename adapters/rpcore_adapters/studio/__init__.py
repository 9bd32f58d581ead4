"""The studio: crossplots, polygons and calibration by eye, in a browser."""

from typing import TYPE_CHECKING

from rpcore._lazy import lazy_exports

if TYPE_CHECKING:
    from rpcore_adapters.studio.server import Studio

__all__ = ["Studio"]

__getattr__ = lazy_exports(__name__, server="Studio")
