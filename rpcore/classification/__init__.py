"""Classes on a crossplot: polygons, probabilities, and how well they match labels."""

from typing import TYPE_CHECKING

from rpcore._lazy import lazy_exports

if TYPE_CHECKING:
    from rpcore.classification.polygons import PolygonClass, PolygonSet
    from rpcore.classification.scores import Scores

__all__ = ["PolygonClass", "PolygonSet", "Scores"]

__getattr__ = lazy_exports(__name__, polygons="PolygonClass PolygonSet", scores="Scores")
