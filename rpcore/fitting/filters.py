"""Bringing logs to the band that seismic sees: removing trends, and making reflectivity."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.errors import MissingDataError
from rpcore.well import gaps

if TYPE_CHECKING:
    from rpcore.physics.wavelets import Wavelet

# In ms. Reflectivity is formed on the fine step, and every fourth sample is kept.
_FINE_STEP, _KEEP = 0.5, 4
MAX_REFLECTIVITY_TIME = 60_000.0


def detrend(depth: FloatArray, values: FloatArray, wavelength: float | None = None) -> FloatArray:
    """The log without its straight-line trend, and without wavelengths beyond `wavelength` metres.

    The filter is a Gaussian that halves the amplitude at that wavelength. The mean is kept.
    """
    position, mean = depth - depth.mean(), values.mean()
    spread = position @ position
    residual = values - mean - (position * (position @ values / spread) if spread else 0.0)
    if wavelength is not None:
        width = wavelength * math.sqrt(2 * math.log(2)) / (2 * math.pi)
        # Cells of a tenth of the width make the filter indifferent to gaps and uneven sampling.
        cells = (depth - depth[0]) / (width / 10)
        # The bell reaches 40 cells, so shortening a longer gap saves memory and changes nothing.
        cells[1:] -= np.cumsum(np.maximum(np.floor(np.diff(cells)) - 100, 0))
        index = np.rint(cells).astype(int)
        bell = np.exp(-0.5 * (np.arange(-40, 41) / 10) ** 2)
        total = np.convolve(np.bincount(index, residual), bell)[40:-40]
        weight = np.convolve(np.bincount(index), bell)[40:-40]
        live = np.flatnonzero(weight)
        residual = residual - np.interp(cells, live, total[live] / weight[live])
    detrended: FloatArray = residual + mean
    return detrended


def band_limited_reflectivity(
    depth: FloatArray, vertical: FloatArray, vp: FloatArray, logs: FloatArray, wavelet: Wavelet
) -> tuple[FloatArray, FloatArray]:
    """Half the change in each row of `logs`, in two-way time and convolved with the wavelet.

    For the logarithm of an impedance that is its synthetic trace. `vertical` is the depth along
    which time accrues. Returns the depth of each time sample and the traces, without the gaps.
    """
    steps = np.diff(vertical)
    if steps.size == 0 or (steps <= 0).any():
        raise MissingDataError("Reflectivity needs an interval over which the well only descends.")
    time = np.concatenate([[0.0], np.cumsum(1000 * steps * (1 / vp[:-1] + 1 / vp[1:]))])
    if time[-1] > MAX_REFLECTIVITY_TIME:
        raise MissingDataError(
            f"From {depth[0]:g} to {depth[-1]:g} m the logs span {time[-1] / 1000:,.0f} s, and the "
            f"limit is {MAX_REFLECTIVITY_TIME / 1000:g} s. Check the depths, or choose an interval."
        )
    edges = np.arange(0.0, time[-1], _FINE_STEP)
    if edges.size < 3 * _KEEP:
        raise MissingDataError(f"The interval spans {time[-1]:.1f} ms, too little to reflect.")
    pulse = wavelet.resampled(_FINE_STEP)

    def trace(log: FloatArray) -> FloatArray:
        # Differences of the running integral are cell means, so thin beds are not aliased.
        area = np.concatenate([[0.0], np.cumsum(np.diff(time) * (log[:-1] + log[1:]) / 2)])
        spikes = np.diff(np.interp(edges, time, area), 2) / _FINE_STEP / 2
        return np.convolve(spikes, pulse.amplitudes)[pulse.centre :][: spikes.size : _KEEP]

    kept = edges[1:-1:_KEEP]
    logged = ~gaps(depth)[np.searchsorted(time, kept)]
    return np.interp(kept, time, depth)[logged], np.array([trace(log) for log in logs])[:, logged]
