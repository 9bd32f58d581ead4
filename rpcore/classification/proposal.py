"""Polygons proposed from labelled samples."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from rpcore.arrays import BoolArray, FloatArray
from rpcore.classification.geometry import Polygon
from rpcore.classification.labels import Labelled

_CELLS = 256
# An island that holds less of its class than this is noise.
_LEAST_SHARE = 0.02


def propose_polygons(
    samples: Labelled, priors: Mapping[int, float], *, coverage: float
) -> dict[int, list[Polygon]]:
    """The polygons of each class code, in order of precedence.

    A class gets the ground on which its prior times its density is the highest, within the
    contour that holds `coverage` of that density. Densities are Gaussian kernel estimates, each
    with a kernel shaped like its class and sized by Scott's rule, so a class need not be one cloud.
    """
    points = np.column_stack([samples.x, samples.y])
    # Elastic axes are strongly correlated: a square grid fits the samples once they are whitened.
    centre, shape = points.mean(axis=0), _root(np.cov(points.T))
    white = np.linalg.solve(shape, (points - centre).T).T
    each = {code: white[samples.codes == code] for code in priors}
    spans = np.array([np.quantile(own, [0.002, 0.998], axis=0) for own in each.values()])
    low, high = spans[:, 0].min(axis=0) - 2, spans[:, 1].max(axis=0) + 2
    step = (high - low) / _CELLS

    densities = {code: _density((own - low) / step) for code, own in each.items()}
    highest = np.max([priors[code] * density for code, density in densities.items()], axis=0)
    outlines = {
        code: _outlines((priors[code] * d >= highest) & (d >= _contour(d, coverage)), d)
        for code, d in densities.items()
    }
    # Polygons have no holes, so a class that lies within another must come before it.
    order = sorted(outlines, key=lambda code: max(map(_area, outlines[code]), default=np.inf))
    return {
        code: [_rounded(centre + (low + ring * step) @ shape.T) for ring in outlines[code]]
        for code in order
    }


def _root(covariance: FloatArray) -> FloatArray:
    """The Cholesky factor, with a little width given to samples that lie on a line."""
    return np.linalg.cholesky(covariance + 1e-6 * np.diag(np.diag(covariance)))


def _density(cells: FloatArray) -> FloatArray:
    """The share of the samples in each cell, smoothed. Samples off the grid are outliers."""
    from scipy.signal import fftconvolve

    counts, _ = np.histogramdd(cells, bins=_CELLS, range=[(0, _CELLS)] * 2)
    kept = cells[((cells >= 0) & (cells <= _CELLS)).all(axis=1)]
    width = _root(np.cov(kept.T) * len(kept) ** (-1 / 3) + np.eye(2))
    offsets = np.indices((_CELLS + 1, _CELLS + 1)).reshape(2, -1) - _CELLS // 2
    kernel = np.exp(-np.square(np.linalg.solve(width, offsets)).sum(axis=0) / 2)
    smooth: FloatArray = fftconvolve(counts, kernel.reshape(_CELLS + 1, -1), "same").clip(0)
    return smooth / float(smooth.sum())


def _contour(density: FloatArray, coverage: float) -> float:
    """The level above which lies `coverage` of a density."""
    levels = np.sort(density, axis=None)[::-1]
    return float(levels[np.searchsorted(levels.cumsum(), coverage)])


def _outlines(ground: BoolArray, density: FloatArray) -> list[FloatArray]:
    """The outline of each island, in cells, with few enough vertices to edit by hand."""
    import shapely
    from scipy import ndimage

    islands, count = ndimage.label(ground)
    found = []
    for island in (islands == number for number in range(1, count + 1)):
        if density[island].sum() < _LEAST_SHARE:
            continue
        changes = np.diff(np.pad(ndimage.binary_fill_holes(island), 1).astype(int), axis=1)[1:-1]
        (row, start), (_, stop) = np.nonzero(changes == 1), np.nonzero(changes == -1)
        steps = shapely.union_all(shapely.box(row, start, row + 1, stop))
        outline = shapely.Polygon(steps.exterior).buffer(0.5, join_style="bevel").simplify(1.0)
        found.append(np.array(outline.exterior.coords))
    return found


def _area(ring: FloatArray) -> float:
    x, y = ring.T
    return abs(float(x[:-1] @ y[1:] - x[1:] @ y[:-1])) / 2


def _rounded(ring: FloatArray) -> Polygon:
    return tuple((float(f"{x:.8g}"), float(f"{y:.8g}")) for x, y in ring)
