"""What clicks and drags on the crossplot do to the polygons of one class."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from rpcore.classification.geometry import Polygon

Point: TypeAlias = tuple[float, float]

# In pixels: how near the pointer must come to a handle, and how far a lasso may be straightened.
_REACH = 9.0
_SMOOTHING = 2.0


def midpoints(polygon: Polygon) -> list[Point]:
    """The middle of the edge that follows each vertex."""
    edges = zip(polygon, (*polygon[1:], polygon[0]), strict=True)
    return [((a[0] + b[0]) / 2, (a[1] + b[1]) / 2) for a, b in edges]


class Pen:
    """Each gesture that completes an edit returns the class's new polygons, and otherwise None.

    `trail` is the outline being drawn or reshaped, and `pixel` the size of one on each axis.
    """

    def __init__(self) -> None:
        self.polygons: Sequence[Polygon] = ()
        self.pixel: Point = (1.0, 1.0)
        self.trail: list[Point] = []
        self._held: tuple[int, int] | None = None
        self._lasso = False

    def click(self, point: Point, *, double: bool = False) -> list[Polygon] | None:
        """Add a corner, close on the first or last, or remove a vertex by a double click."""
        if (
            len(self.trail) >= 3
            and self._nearest([self.trail[0], self.trail[-1]], point) is not None
        ):
            return [*self.polygons, self._take()]
        if not self.trail and (found := self._handle(self.polygons, point)) is not None:
            which, place = found
            rest = (*self.polygons[which][:place], *self.polygons[which][place + 1 :])
            return self._with(which, rest) if double else None
        if self._nearest(self.trail[-1:], point) is None:
            self.trail.append(point)
        return None

    def press(self, point: Point) -> None:
        """Take hold of a vertex, or of a new one in the middle of an edge, or begin a lasso."""
        if self.trail:
            return  # a hand that slips while it clicks corners still adds just one
        if (found := self._handle(self.polygons, point)) is not None:
            self._held, self.trail = found, list(self.polygons[found[0]])
        elif (found := self._handle([midpoints(p) for p in self.polygons], point)) is not None:
            self._held, self.trail = (found[0], found[1] + 1), list(self.polygons[found[0]])
            self.trail.insert(found[1] + 1, point)
        else:
            self._lasso, self.trail = True, [point]

    def drag(self, point: Point) -> None:
        if self._held is not None:
            self.trail[self._held[1]] = point
        elif self._lasso:
            self.trail.append(point)

    def release(self, point: Point) -> list[Polygon] | None:
        self.drag(point)
        if self._held is not None:
            return self._with(self._held[0], self._take())
        if not self._lasso:
            return self.click(point)
        path = np.array(self._take()) / self.pixel
        if np.ptp(path, axis=0).max() < 2 * _REACH:
            return self.click(point)
        return [*self.polygons, tuple((x, y) for x, y in _loop(path) * self.pixel)]

    def cancel(self) -> None:
        self._take()

    def _take(self) -> Polygon:
        outline, self.trail, self._held, self._lasso = tuple(self.trail), [], None, False
        return outline

    def _with(self, which: int, polygon: Polygon) -> list[Polygon]:
        kept = [polygon] if len(polygon) >= 3 else []
        return [*self.polygons[:which], *kept, *self.polygons[which + 1 :]]

    def _handle(self, groups: Sequence[Sequence[Point]], point: Point) -> tuple[int, int] | None:
        places = [(i, j) for i, group in enumerate(groups) for j in range(len(group))]
        found = self._nearest([groups[i][j] for i, j in places], point)
        return None if found is None else places[found]

    def _nearest(self, points: Sequence[Point], point: Point) -> int | None:
        distances = np.hypot(*((np.reshape(points, (-1, 2)) - point) / self.pixel).T)
        return int(distances.argmin()) if (distances <= _REACH).any() else None


def _loop(path: np.ndarray) -> np.ndarray:
    """The largest loop of a lasso, since a hand seldom stops exactly where it began."""
    import shapely

    lines = shapely.get_parts(shapely.node(shapely.LineString([*path, path[0]])))
    loops = shapely.get_parts(shapely.polygonize(lines))
    if loops.size == 0:
        return path
    largest = max(loops, key=lambda loop: loop.area)
    return np.array(largest.simplify(_SMOOTHING).exterior.coords)[:-1]
