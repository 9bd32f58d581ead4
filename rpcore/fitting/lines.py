"""The straight line from a calibrated attribute to its target, and the error of its estimate."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.computation import Line
from rpcore.fitting.correlation import pearson, varies
from rpcore.plugin.attribute import Output


class LinePoints(NamedTuple):
    """One well's attribute and target. `measured` is the attribute with any errors that it has."""

    attribute: FloatArray
    target: FloatArray
    measured: FloatArray


def fit_line(output: str, target: Output, wells: Sequence[LinePoints]) -> Line | None:
    """The line through these wells, or None if the attribute does not vary in one of them.

    Its slope is fitted within wells, so that an offset between their targets does not tilt it. Its
    error is that of each well under the line of the others, or of a lone well under its own.
    """
    defined = [LinePoints(*np.array(well)[:, np.isfinite(well).all(axis=0)]) for well in wells]
    if any(x.size < 2 or not varies(x) for x, _, _ in defined):
        return None
    moments = np.array([[x.mean(), y.mean(), *np.cov(x, y)[0]] for x, y, _ in defined])
    others = (moments.sum(axis=0) - moments) / (len(wells) - 1) if wells[1:] else moments
    squares = [
        np.mean(np.square(np.polyval(_coefficients(theirs), well.measured) - well.target))
        for well, theirs in zip(defined, others, strict=True)
    ]
    r = float(np.mean([pearson(x, y) for x, y, _ in defined]))
    slope, intercept = _coefficients(moments.mean(axis=0))
    return Line(output, slope, intercept, target.label, target.unit, r, math.sqrt(np.mean(squares)))


def _coefficients(moments: FloatArray) -> tuple[float, float]:
    mean_x, mean_y, variance, covariance = map(float, moments)
    slope = covariance / variance
    return slope, mean_y - slope * mean_x
