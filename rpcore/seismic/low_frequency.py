"""A low-frequency model: well logs in time, smoothed and spread along a horizon."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.seismic.time_depth import bridged, high_cut


@dataclass(frozen=True, eq=False)
class LowFrequencyModel:
    """A smooth curve for each well at `places` (wells, 2), against time below the horizon.

    Curves are blended by the inverse square of distance: as logarithms where `geometric`, which
    suits impedance. Beyond the times that any well has logged, the model is undefined or held.
    """

    times: FloatArray
    curves: FloatArray
    places: FloatArray
    geometric: bool

    @classmethod
    def of(
        cls, times: FloatArray, logs: FloatArray, places: FloatArray, *, frequency: float
    ) -> LowFrequencyModel:
        """From `logs` (wells, samples) at even `times`, NaN if unlogged, cut at `frequency` Hz.

        Where a well has no log it follows the mean changes of those that have. A step at the end
        of a log would come out of an inversion looking like a real boundary.
        """
        step, geometric = float(times[1] - times[0]), bool(np.nanmin(logs) > 0)
        smooth = np.array([high_cut(np.log(x) if geometric else x, step, frequency) for x in logs])
        changes = np.diff(smooth, axis=1)
        mean_change = np.nansum(changes, axis=0) / np.maximum(np.isfinite(changes).sum(axis=0), 1)
        trend = np.append(0.0, np.cumsum(mean_change))
        curves = np.array([trend + bridged(curve - trend) for curve in smooth])
        first, last = np.flatnonzero(np.isfinite(logs).any(axis=0))[[0, -1]]
        return cls(times[first : last + 1], curves[:, first : last + 1], places, geometric)

    def traces(
        self, places: FloatArray, horizon: FloatArray, z: FloatArray, *, extend: bool = False
    ) -> FloatArray:
        """The model at times `z` for traces at `places`, where the horizon is at `horizon`."""
        squared = np.square(places[:, None] - self.places).sum(axis=-1)
        weights = 1 / (squared + 1e-6)
        blended = weights / weights.sum(axis=1, keepdims=True) @ self.curves
        beyond = None if extend else np.nan
        model = np.array(
            [
                np.interp(z - level, self.times, curve, beyond, beyond)
                for level, curve in zip(horizon, blended, strict=True)
            ]
        )
        return np.exp(model) if self.geometric else model
