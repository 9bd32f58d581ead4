"""Summaries of the dry-rock c, from logs or from core, as plain data for a calibration to keep."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rpcore.arrays import BoolArray, FloatArray

# Enough for a crossplot, and little enough to keep in every record.
MOST_POINTS = 600


def spread(c: FloatArray) -> dict[str, Any]:
    """Summarise the distribution of the dry-rock c.

    Parameters
    ----------
    c : ndarray
        The value at each sample. NaN is ignored.

    Returns
    -------
    dict of str to object
        The number of "samples", and their "median", "p10" and "p90". Without any samples, those
        three are None.

    Examples
    --------
    >>> import numpy as np
    >>> from rpcore.rocks.dry_rock import spread
    >>> spread(np.arange(11.0))
    {'samples': 11, 'median': 5.0, 'p10': 1.0, 'p90': 9.0}
    """
    defined = c[np.isfinite(c)]
    levels = np.percentile(defined, [50, 10, 90]).tolist() if defined.size else [None] * 3
    return {"samples": defined.size} | dict(zip(("median", "p10", "p90"), levels, strict=True))


def thinned(columns: Mapping[str, NDArray[Any]], keep: BoolArray) -> dict[str, list[Any]]:
    """Select at most 600 evenly spaced rows, to store with a calibration for its crossplot.

    Parameters
    ----------
    columns : Mapping[str, ndarray
        Arrays of one length, by name.
    keep : ndarray of bool
        Which rows may be selected.

    Returns
    -------
    dict of str to list
        The selected values of each column, rounded to four decimals, with None for NaN.

    Examples
    --------
    >>> import numpy as np
    >>> from rpcore.rocks.dry_rock import thinned
    >>> thinned({"c": np.array([2.33333, 9.0, np.nan])}, np.array([True, False, True]))
    {'c': [2.3333, None]}
    """
    rows = np.flatnonzero(keep)
    rows = rows[:: max(1, -(-rows.size // MOST_POINTS))]
    return {
        name: [round(x, 4) if math.isfinite(x) else None for x in values[rows].tolist()]
        for name, values in columns.items()
    }


def median_interval(
    c: FloatArray, plug: NDArray[Any], *, resamples: int = 400
) -> tuple[float, float]:
    """The 90% bootstrap interval of the median. Measurements of one `plug` are drawn together."""
    order = np.argsort(plug, kind="stable")
    groups = np.split(c[order], np.flatnonzero(np.diff(plug[order])) + 1)
    random = np.random.default_rng(0)
    draws = (random.integers(len(groups), size=len(groups)) for _ in range(resamples))
    medians = [np.median(np.concatenate([groups[i] for i in draw])) for draw in draws]
    low, high = np.percentile(medians, [5, 95])
    return float(low), float(high)


def trend(c: FloatArray, properties: Mapping[str, FloatArray]) -> dict[str, float]:
    """The least-squares plane of c on those properties that vary: slopes, "constant" and "r"."""
    varied = {k: v for k, v in properties.items() if np.unique(v[np.isfinite(v)]).size > 1}
    design = np.column_stack([np.ones_like(c), *varied.values()])
    rows = np.isfinite(design).all(axis=1)
    if not varied or rows.sum() < 3 * design.shape[1] or np.ptp(c[rows]) == 0:
        return {}
    weights = np.linalg.lstsq(design[rows], c[rows])[0]
    r = np.corrcoef(design[rows] @ weights, c[rows])[0, 1]
    return dict(zip(("constant", *varied), weights.tolist(), strict=True)) | {"r": float(r)}
