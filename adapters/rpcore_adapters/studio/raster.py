"""Render pictures on the server, so that the browser's work does not grow with the samples."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rpcore.arrays import FloatArray
from rpcore.classification import PolygonSet
from rpcore.well import Log

AxisRange: TypeAlias = tuple[float, float]
Pixels: TypeAlias = NDArray[np.uint32]

UNDEFINED_COLOUR = "#d5d9de"
NO_CLASS_COLOUR = "#8b95a1"
_FAINTEST = 150


def rgba(colours: Sequence[str], alpha: int = 255) -> Pixels:
    """Colours written #rrggbb, packed as Bokeh's images hold them."""
    return np.frombuffer(
        b"".join(bytes.fromhex(c[1:]) + bytes([alpha]) for c in colours), np.uint32
    )


def pictures(*images: Pixels, across: AxisRange = (0, 1), up: AxisRange = (0, 1)) -> dict[str, Any]:
    """Bokeh's columns for images that cover these spans, with their first row at the low end."""
    place = {"x": across[0], "y": up[0], "dw": across[1] - across[0], "dh": up[1] - up[0]}
    return {"image": list(images)} | {key: [value] * len(images) for key, value in place.items()}


def extent(values: FloatArray, *, margin: float = 0.06, trim: float = 0.001) -> AxisRange:
    """A range that holds all but the wildest values."""
    some = values.ravel()[:: max(values.size // 20_000, 1)]
    if (some := some[np.isfinite(some)]).size == 0:
        return 0.0, 1.0
    low, high = map(float, np.quantile(some, [trim, 1 - trim]))
    if low == high:
        low, high = float(some.min()), float(some.max())
    pad = (high - low) * margin if high > low else abs(low) * 0.05 or 0.5
    return low - pad, high + pad


def by_value(values: FloatArray, span: AxisRange, palette: Sequence[str]) -> Pixels:
    steps = ((values - span[0]) * (len(palette) / (span[1] - span[0]))).clip(0, len(palette) - 1)
    places = np.where(np.isfinite(values), steps, len(palette)).astype(int)
    colours: Pixels = rgba([*palette, UNDEFINED_COLOUR])[places]
    return colours


def by_class(
    codes: FloatArray, polygons: PolygonSet, *, alpha: int = 255, no_class: str | None = None
) -> Pixels:
    """Samples in no class are clear unless given a colour."""
    table = np.zeros(max((item.code for item in polygons.classes), default=0) + 2, np.uint32)
    table[[c.code for c in polygons.classes]] = rgba([c.colour for c in polygons.classes], alpha)
    table[-1] = rgba([UNDEFINED_COLOUR], alpha)[0]
    if no_class is not None:
        table[0] = rgba([no_class], alpha)[0]
    colours: Pixels = table[np.where(np.isfinite(codes), codes, -1).astype(int)]
    return colours


def scatter(
    x: FloatArray,
    y: FloatArray,
    colours: Pixels,
    spans: tuple[AxisRange, AxisRange],
    size: tuple[int, int],
) -> Pixels:
    """Every sample in view as a dot: larger where they are few, and denser where they pile up."""
    (width, height), ((left, right), (bottom, top)) = size, spans
    column, row = (x - left) * (width / (right - left)), (y - bottom) * (height / (top - bottom))
    shown = np.flatnonzero((column >= 0) & (column < width) & (row >= 0) & (row < height))
    # Shuffled, or the last well and the deepest rock would cover the rest.
    shown = np.random.default_rng(0).permutation(shown)
    reach = 2 if shown.size < 10_000 else 1 if shown.size < 100_000 else 0
    stride = width + 2 * reach
    cells = (row[shown].astype(int) + reach) * stride + column[shown].astype(int) + reach
    rows, columns = np.mgrid[-reach : reach + 1, -reach : reach + 1]
    dot = (rows * stride + columns)[rows**2 + columns**2 <= reach * (reach + 0.5)]
    covered = (cells[:, None] + dot).ravel()

    image = np.zeros((height + 2 * reach) * stride, np.uint32)
    image[covered] = np.repeat(colours[shown], dot.size)
    piled = np.bincount(covered, minlength=image.size)[covered]
    image.view(np.uint8)[covered * 4 + 3] = np.minimum(_FAINTEST + 35 * (piled - 1), 255)
    return image.reshape(-1, stride)[reach : reach + height, reach : reach + width].copy()


def class_column(depth: FloatArray, codes: FloatArray, span: AxisRange, rows: int) -> FloatArray:
    """A code for each row of a track, from the top. A bed thinner than a row still shows."""
    step = (span[1] - span[0]) / rows
    column = Log("class", depth, codes).at(span[0] + step * (np.arange(rows) + 0.5), nearest=True)
    lit = (codes > 0) & (depth >= span[0]) & (depth < span[1])
    places = ((depth[lit] - span[0]) / step).astype(int).clip(max=rows - 1)
    column = column.copy()
    column[places] = codes[lit]
    return column


def thinned(
    depth: FloatArray, values: FloatArray, span: AxisRange, rows: int
) -> dict[str, FloatArray]:
    """The part of a log in view, with no more than the least and greatest value in each row."""
    first, last = np.searchsorted(depth, span)
    part = slice(max(first - 1, 0), last + 1)
    depth, values = depth[part], values[part]
    if depth.size > 2 * rows:
        starts = np.linspace(0, depth.size, rows, endpoint=False).astype(int)
        extremes = [np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)]
        depth, values = depth[starts].repeat(2), np.column_stack(extremes).ravel()
    return {"depth": depth, "value": values}
