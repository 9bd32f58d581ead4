"""Checks that polygons are valid, and a fast search for the polygon that holds each point."""

from __future__ import annotations

import re
import threading
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rpcore.arrays import HUGE, FloatArray
from rpcore.errors import RpcoreError

Polygon: TypeAlias = tuple[tuple[float, float], ...]

MAX_VERTICES = 10_000  # in a whole set
_CELLS = 1024
_ON_EDGE = 255
_PIECE = 1 << 15
# A prepared GEOS geometry builds its index on first use, and is not safe across threads.
_GEOS = threading.Lock()


def check_vertex_count(count: int) -> None:
    if count > MAX_VERTICES:
        raise RpcoreError(
            f"A polygon set holds at most {MAX_VERTICES} vertices, and this has {count}. "
            "Simplify the polygons."
        )


def checked_polygon(vertices: Sequence[Sequence[float]]) -> Polygon:
    """The vertices of a simple polygon, without repeats in a row or a closing copy of the first."""
    import shapely

    try:
        check_vertex_count(len(vertices) - 1)
        points = [(float(x), float(y)) for x, y in vertices]
    except (TypeError, ValueError, OverflowError):
        raise RpcoreError("Each vertex must be two numbers, x and y.") from None
    for place, (x, y) in enumerate(points, 1):
        if not (abs(x) < HUGE and abs(y) < HUGE):
            raise RpcoreError(f"Vertex {place} ({x:g}, {y:g}) is undefined. Give finite numbers.")
    ring = tuple(point for point, after in pairwise([*points, *points[:1]]) if point != after)
    if len(set(ring)) < 3:
        raise RpcoreError("A polygon needs at least three different vertices.")
    shape = shapely.Polygon(ring)
    if shape.convex_hull.area <= 1e-12 * shape.envelope.area:
        raise RpcoreError("The vertices lie on one line, so the polygon has no area.")
    if not shape.is_valid:
        found = re.search(r"\[(\S+) (\S+)\]", shapely.is_valid_reason(shape))
        where = f" at ({float(found[1]):.6g}, {float(found[2]):.6g})" if found else ""
        raise RpcoreError(
            f"The polygon crosses or touches itself{where}, so its inside is ambiguous. "
            "Give the vertices in order round the outline, or make two polygons."
        )
    return ring


class Locator:
    """Gives each point the code of the first polygon that holds it, edges included, or else 0.

    Most points are answered by a table of cells. Those in a cell that an edge comes near are put
    to GEOS, whose test is exact, so the table changes the speed and never the answer.
    """

    def __init__(self, polygons: Sequence[tuple[int, Polygon]]) -> None:
        import shapely

        self._shapes = [(code, shapely.Polygon(polygon)) for code, polygon in polygons]
        rings = [np.array([*polygon, polygon[0]]) for _, polygon in polygons]
        corners = np.concatenate(rings) if rings else np.eye(2)
        low, high = corners.min(axis=0), corners.max(axis=0)
        # The outermost cells stay clear of every polygon, and stand for all that lies beyond.
        self._scale = (_CELLS - 5) / (high - low)
        self._origin = low - 2.5 / self._scale
        self._table = self._tabulate(rings)

    def __call__(self, x: FloatArray, y: FloatArray) -> FloatArray:
        """Codes in the precision of the 1-D arrays given, and NaN where either is not finite."""
        codes = np.empty(x.size, np.uint8)
        for begin in range(0, x.size, _PIECE):
            piece = slice(begin, begin + _PIECE)
            cells = self._cells(y[piece], 1) * _CELLS
            cells += self._cells(x[piece], 0)
            codes[piece] = self._table.take(cells, mode="clip")
        near = np.flatnonzero(codes == _ON_EDGE)
        if near.size:
            codes[near] = self._exactly(x[near], y[near])
        result = codes.astype(np.result_type(x, y))
        result[~(np.isfinite(x) & np.isfinite(y))] = np.nan
        return result

    def _cells(self, values: FloatArray, axis: int) -> NDArray[np.int32]:
        """The cell along one axis. That of NaN is arbitrary."""
        with np.errstate(invalid="ignore", over="ignore"):
            place = np.subtract(values, self._origin[axis], dtype=np.float64)
            place *= self._scale[axis]
            cells: NDArray[np.int32] = place.clip(0, _CELLS - 1, out=place).astype(np.int32)
        return cells

    def _tabulate(self, rings: Sequence[FloatArray]) -> NDArray[np.uint8]:
        near = np.zeros(_CELLS * _CELLS, bool)
        for ring in rings:
            for start, end in pairwise((ring - self._origin) * self._scale):
                # Steps of a quarter of a cell, each widened by more than half a step.
                path = np.linspace(start, end, int(4 * np.abs(end - start).max()) + 2)
                for shift in ((-0.15, -0.15), (-0.15, 0.15), (0.15, -0.15), (0.15, 0.15)):
                    column, row = (path + shift).astype(int).T
                    near[row * _CELLS + column] = True
        # The code cannot change along a run of cells that no edge comes near.
        starts = np.flatnonzero(np.concatenate([[True], near[:-1] & ~near[1:]]))
        row, column = np.divmod(starts, _CELLS)
        x, y = (self._origin + (np.column_stack([column, row]) + 0.5) / self._scale).T
        table = np.repeat(self._exactly(x, y), np.diff(starts, append=near.size))
        table[near] = _ON_EDGE
        return table

    def _exactly(self, x: NDArray[Any], y: NDArray[Any]) -> NDArray[np.uint8]:
        import shapely

        codes, x, y = np.zeros(x.size, np.uint8), x.astype(float), y.astype(float)
        with _GEOS:
            for code, shape in self._shapes:
                left, bottom, right, top = shape.bounds
                rows = np.flatnonzero(
                    (codes == 0) & (x >= left) & (x <= right) & (y >= bottom) & (y <= top)
                )
                shapely.prepare(shape)
                codes[rows[shapely.intersects_xy(shape, x[rows], y[rows])]] = code
        return codes
