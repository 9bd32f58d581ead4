"""The scatter of intercept A and gradient B, from which the crossplot angle φ is estimated."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple, TypeAlias

import numpy as np

from rpcore import BoolArray, FloatArray
from rpcore.physics.background import FEWEST_LIVE, Scatter
from rpcore_builtin.seismic import tyler
from rpcore_builtin.seismic.window_sums import NeighbourSum, sum_along_z

# Sums an array of the inputs' shape over the window about each sample.
_Total: TypeAlias = Callable[[FloatArray], FloatArray]

# A patch is taken in slabs of about this many samples along Z, which bounds the memory.
_SLAB = 128


class LocalScatter(NamedTuple):
    """The scatter about each sample, with A and B in multiples of `unit`."""

    scatter: Scatter
    unit: FloatArray | float = 1.0


@dataclass(frozen=True)
class LocalEstimate:
    """The scatter over all neighbours and `reach` samples either side, for every sample.

    Zeros and NaN carry no weight, and a window with fewer than `FEWEST_LIVE` other samples is
    undefined.

    The robust estimate is Tyler's. It takes the shape of the ellipse from the samples' directions
    alone, so an anomaly counts by its share of the window, however bright it is. Its size is set
    by the geometric mean of the distances, unless `sized` is false: only a distance needs it. For
    Gaussian data both estimates agree.
    """

    reach: int
    robust: bool = True
    sized: bool = True

    def of_windows(self, a: FloatArray, b: FloatArray) -> LocalScatter:
        """From inputs of shape (traces, neighbours, samples), results of (traces, samples)."""

        def total(values: FloatArray) -> FloatArray:
            return sum_along_z(values.sum(axis=1), self.reach)

        if not self.robust:
            return _least_squares(a, b, total)
        traces, neighbours, samples = a.shape
        sectors, count = tyler.Sectors(neighbours, self.reach), max(tyler.BATCH // samples, 1)
        some = (slice(first, first + count) for first in range(0, traces, count))
        fits = [sectors.fit(sectors.of_windows(a[s], b[s]), sized=self.sized) for s in some]
        return self._robust(np.concatenate(fits, axis=1), a, b, total)

    def of_patch(
        self, a: FloatArray, b: FloatArray, neighbours: NeighbourSum
    ) -> Iterator[tuple[slice, LocalScatter]]:
        """From inputs of shape (positions, samples), each range of Z with its results.

        Those have the shape (Z, `neighbours.length`).
        """
        samples, depth = a.shape[-1], max(tyler.BATCH // neighbours.length, 1)
        sectors = tyler.Sectors(neighbours.count, self.reach)
        fits = (sectors.fit(s, sized=self.sized) for s in sectors.of_patch(a, b, neighbours, depth))
        batches = math.ceil(max(_SLAB, self.reach) / depth)
        for start in range(0, samples, batches * depth):
            z = slice(start, min(start + batches * depth, samples))
            wider = slice(max(start - self.reach, 0), z.stop + self.reach)
            own = slice(start - wider.start, z.stop - wider.start)

            def total(values: FloatArray, own: slice = own) -> FloatArray:
                return neighbours(sum_along_z(values, self.reach, own).T.copy())

            if self.robust:
                slab = np.concatenate([*islice(fits, batches)], axis=1)
                yield z, self._robust(slab, a[:, wider], b[:, wider], total)
            else:
                yield z, _least_squares(a[:, wider], b[:, wider], total)

    def _robust(self, fit: FloatArray, a: FloatArray, b: FloatArray, total: _Total) -> LocalScatter:
        u, v = fit[:2]
        scatter = Scatter(1 + u, v, 1 - u)
        if not self.sized:
            return LocalScatter(scatter)
        count, log_distance = fit[2:]
        power = np.square(a, dtype=float)
        power += np.square(b, dtype=float)
        power[_is_dead(a, b)] = 1
        logs = total(np.log(power, out=power)) / count + log_distance
        # For Gaussian data the mean logarithm of the squared distance is ln 2 − γ.
        unit = np.exp((logs + np.euler_gamma) / 2).astype(a.dtype) / np.sqrt(
            2 - 2 * (u * u + v * v)
        )
        return LocalScatter(scatter, unit)


def _least_squares(a: FloatArray, b: FloatArray, total: _Total) -> LocalScatter:
    dead = _is_dead(a, b)
    count = total((~dead).astype(np.float32))
    count[count < FEWEST_LIVE] = np.nan
    a, b = a.astype(float), b.astype(float)
    a[dead] = b[dead] = 0
    return LocalScatter(Scatter(total(a * a) / count, total(a * b) / count, total(b * b) / count))


def _is_dead(a: FloatArray, b: FloatArray) -> BoolArray:
    return np.asarray(~(np.isfinite(a) & np.isfinite(b)) | (a == 0) | (b == 0))
