"""A low-frequency model: well logs in time, smoothed, and spread along horizons."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.seismic.tie import Series
from rpcore.seismic.time_depth import bridged, even_times, high_cut


@dataclass(frozen=True, eq=False)
class LowFrequencyModel:
    """A smooth curve for each well at `places` (wells, 2), with the horizons made flat.

    In `times` the horizons lie at `levels`: the first at zero, and each layer as thick as it is on
    average at the wells. Curves are blended by the inverse square of distance. `gaps` holds the
    first and last time of each long stretch that no well has logged.
    """

    times: FloatArray
    curves: FloatArray
    places: FloatArray
    levels: FloatArray
    gaps: FloatArray

    @classmethod
    def of(
        cls, logs: Sequence[Series], places: FloatArray, tops: FloatArray, *, frequency: float
    ) -> LowFrequencyModel:
        """From a log of each well, NaN where unlogged, and its horizons' times (wells, horizons).

        The logs are cut at `frequency` Hz. Where a well has no log it follows the mean changes of
        those that have. A step at the end of a log would come out of an inversion looking like a
        real boundary.
        """
        step, levels = logs[0].step, np.mean(tops - tops[:, :1], axis=0)
        ends = stretch(np.array([log.times[[0, -1]] for log in logs]), tops, levels)
        times = even_times(ends.min() - step, ends.max() + step, step)
        own_times = stretch(times, levels, tops)
        flat = np.array([_between(log, at) for log, at in zip(logs, own_times, strict=True)])
        smooth = np.array([high_cut(log, step, frequency) for log in flat])
        changes = np.diff(smooth, axis=1)
        mean_change = np.nansum(changes, axis=0) / np.maximum(np.isfinite(changes).sum(axis=0), 1)
        trend = np.append(0.0, np.cumsum(mean_change))
        # A log that lies wholly in a layer that has pinched out leaves nothing.
        kept = np.isfinite(flat).any(axis=1)
        curves = np.array([trend + bridged(curve - trend) for curve in smooth[kept]])
        logged = np.flatnonzero(np.isfinite(flat).any(axis=0))
        pairs, whole = (
            times[np.column_stack([logged[:-1], logged[1:]])],
            slice(logged[0], logged[-1] + 1),
        )
        # Across more than one period of the high cut, a straight line would be a guess.
        gaps = pairs[np.diff(logged) * step > 1000 / frequency].ravel()
        return cls(times[whole], curves[:, whole], places[kept], levels, gaps)

    def traces(
        self, places: FloatArray, tops: FloatArray, z: FloatArray, *, margin: float = 0.0
    ) -> FloatArray:
        """The model at times `z`, for traces at `places` whose horizons are at `tops`.

        It holds its end values for `margin` ms beyond the logs, and is undefined further out and
        in `gaps`. With an infinite margin it is defined everywhere.
        """
        weights = 1 / (np.square(places[:, None] - self.places).sum(axis=-1) + 1e-6)
        blended = weights / weights.sum(axis=1, keepdims=True) @ self.curves
        flat = stretch(z, tops, self.levels)
        model = np.array(
            [np.interp(at, self.times, x) for at, x in zip(flat, blended, strict=True)]
        )
        if margin < np.inf:
            first, last = self.span(tops).T[..., None]
            model[(z < first - margin - 1e-6) | (z > last + margin + 1e-6)] = np.nan
            for top, base in self.gaps.reshape(-1, 2):
                model[(flat > top) & (flat < base)] = np.nan
        return model

    def span(self, tops: FloatArray) -> FloatArray:
        """The first and last time that any log covers, as (traces, 2)."""
        return stretch(self.times[[0, -1]], self.levels, tops)


def stretch(times: FloatArray, before: FloatArray, after: FloatArray) -> FloatArray:
    """Where `times` go when horizons move from `before` to `after`, each (..., horizons).

    Each layer is stretched evenly. Above the first horizon and below the last, times only shift.

    >>> stretch(np.array([90.0, 150, 210]), np.array([100.0, 200]), np.array([0.0, 50])).tolist()
    [-10.0, 25.0, 60.0]
    """
    old, new = np.moveaxis(before[..., None], -2, 0), np.moveaxis(after[..., None], -2, 0)
    moved = new[0] + np.minimum(times - old[0], 0) + np.maximum(times - old[-1], 0)
    for top, thickness, wanted in zip(
        old, np.diff(old, axis=0), np.diff(new, axis=0), strict=False
    ):
        moved += wanted * np.clip((times - top) / np.maximum(thickness, 1e-6), 0, 1)
    return np.asarray(moved)


def _between(log: Series, times: FloatArray) -> FloatArray:
    # Rounding keeps a time that is on the last logged sample from falling into the gap beside it.
    index = np.round((times - log.start) / log.step, 6)
    return np.asarray(np.interp(index, np.arange(log.values.size), log.values, np.nan, np.nan))
