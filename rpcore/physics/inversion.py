"""Post-stack inversion to impedance, and Dix conversion to interval velocity.

Arrays have the shape (traces, samples). Amplitudes must be scaled to reflection coefficients of
normal polarity. Impedance is returned in the unit in which it was given.
"""

from __future__ import annotations

import threading
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rpcore.arrays import BoolArray, FloatArray
from rpcore.physics.wavelets import Wavelet

# A shorter stretch of trace holds too little of a wavelet to invert.
FEWEST_SAMPLES = 32
# Traces up to this long are multiplied by the inverse, which takes 100 MB to make at the limit.
_LONGEST_DENSE = 2100
# Columns and traces at a time, to stay in the processor's cache.
_STRIP, _PIECE = 64, 128


def recursive_inversion(reflectivity: FloatArray, *, impedance: float, at: int = 0) -> FloatArray:
    """Convert reflectivity to acoustic impedance by recursion from one known sample.

    Parameters
    ----------
    reflectivity : ndarray
        Reflection coefficients of normal polarity, with the shape (traces, samples).
    impedance : float
        The known impedance, in any unit.
    at : int, default 0
        Index of the sample at which it is known. The recursion runs up and down from there.

    Returns
    -------
    ndarray
        The impedance of the layer just above each sample. It is NaN at and beyond an undefined
        coefficient.

    Notes
    -----
    AIᵢ₊₁ = AIᵢ·(1 + rᵢ)/(1 − rᵢ). This is exact for full-band reflectivity at normal incidence.
    Band-limited data give only relative changes.

    Examples
    --------
    >>> import numpy as np
    >>> from rpcore.physics.inversion import recursive_inversion
    >>> recursive_inversion(np.array([[0.0, 0.2, 0.0]]), impedance=4000).round().tolist()
    [[4000.0, 4000.0, 6000.0]]
    """
    r = reflectivity.astype(float)
    steps = 2 * np.arctanh(np.where(np.abs(r) < 1, r, np.nan))
    change = np.zeros(r.shape)
    change[:, at + 1 :] = np.cumsum(steps[:, at:-1], axis=1)
    change[:, :at] = -np.cumsum(steps[:, :at][:, ::-1], axis=1)[:, ::-1]
    return np.where(np.isnan(steps), np.nan, impedance * np.exp(change)).astype(reflectivity.dtype)


def dix(stacking_velocity: FloatArray, time: FloatArray, *, span: int = 1) -> FloatArray:
    """Convert stacking velocities to interval velocities (Dix 1955).

    Parameters
    ----------
    stacking_velocity : ndarray
        Stacking velocity, in m/s, with the shape (traces, samples).
    time : ndarray
        Two-way time of each sample, in ms.
    span : int, default 1
        The number of time steps in each interval. With 1, a sample holds the layer just above it.
        Longer intervals are centred on that layer.

    Returns
    -------
    ndarray
        Interval velocity, in m/s. It is NaN where the stacking velocity falls too quickly for any
        layer to explain.

    Notes
    -----
    V = √[(V₂²t₂ − V₁²t₁)/(t₂ − t₁)]. Stacking velocities are taken to be RMS velocities, which
    holds for flat layers and short offsets.

    Examples
    --------
    >>> import numpy as np
    >>> from rpcore.physics.inversion import dix
    >>> dix(np.array([[2000.0, 2000.0, 2500.0]]), np.array([0.0, 1000.0, 2000.0])).round().tolist()
    [[2000.0, 2000.0, 2915.0]]
    """
    moment = stacking_velocity.astype(float) ** 2 * np.where(time >= 0, time, np.nan)
    square = np.full(moment.shape, np.nan)
    first, count = (span + 1) // 2, max(time.size - span, 0)
    square[:, first : first + count] = (moment[:, span:] - moment[:, :count]) / (
        time[span:] - time[:count]
    )
    velocity = np.sqrt(np.where(square > 0, square, np.nan))
    velocity[:, time == 0] = stacking_velocity[:, time == 0]
    return np.asarray(velocity, stacking_velocity.dtype)


class ModelInversion:
    """Model-based post-stack inversion, by damped least squares.

    Call the instance with the seismic and a low-frequency model. Several threads may share one
    instance.

    Parameters
    ----------
    wavelet : Wavelet
        The wavelet, scaled to the seismic.
    step : float
        Sample interval of the seismic, in ms.
    damping : float
        λ as a fraction of the peak gain of G. At frequencies where the gain is below this fraction,
        the low-frequency model dominates.

    Notes
    -----
    With m = ln AI, the seismic d and the low-frequency model m₀, the inversion minimises ‖G·m − d‖²
    + λ²·‖m − m₀‖². G convolves ½Δm with the wavelet, which holds for reflection coefficients below
    about 0.3. Each Δm lies midway between its two samples, so that the result is not shifted.

    The impedance is left free beyond the ends of a trace. The solution is then m = m₀ + Gᵀ(GGᵀ +
    λ²)⁻¹(d − G·m₀), in which the matrix to invert is banded and Toeplitz.

    Examples
    --------
    Seismic that the model already explains leaves the model unchanged.

    >>> import numpy as np
    >>> from rpcore.physics.inversion import ModelInversion
    >>> from rpcore.physics.wavelets import ricker
    >>> inversion = ModelInversion(ricker(25, 4), 4, damping=0.1)
    >>> model = np.repeat([5000.0, 6000.0], 50)
    >>> seismic = inversion.synthetic(model)
    >>> np.allclose(inversion(seismic[None], model[None]), model)
    True
    """

    def __init__(self, wavelet: Wavelet, step: float, *, damping: float) -> None:
        pulse = wavelet.resampled(step)
        half = max(pulse.centre, pulse.amplitudes.size - 1 - pulse.centre) + 2
        before = half - pulse.centre
        padded = np.pad(pulse.amplitudes, (before, 2 * half + 1 - before - pulse.amplitudes.size))
        midway = Wavelet(padded, step, half).resampled(step / 2).amplitudes[1::2]
        # The trace of one sample of m that is raised by 1, centred on that sample.
        self._response = np.diff(midway, prepend=0, append=0) / 2
        self._half = half
        self._bands = np.correlate(self._response, self._response, "full")[2 * half :]
        gain = np.abs(np.fft.rfft(self._response, 16 * self._response.size)).max()
        self.weight = float(damping * gain)
        self._bands[0] += self.weight**2
        self._lock = threading.Lock()
        self._factor = lru_cache(maxsize=2)(self._cholesky)
        self._matrices = lru_cache(maxsize=2)(self._dense)

    def __call__(self, seismic: FloatArray, model: FloatArray) -> FloatArray:
        """Invert traces to impedance.

        Parameters
        ----------
        seismic : ndarray
            Amplitudes, with the shape (traces, samples).
        model : ndarray
            The low-frequency impedance model, with the same shape.

        Returns
        -------
        ndarray
            Impedance, in the unit of the model. Each run of defined samples is inverted separately,
            and one shorter than `FEWEST_SAMPLES` is left undefined.
        """
        samples = seismic.shape[1]
        defined = np.isfinite(seismic) & np.isfinite(model)
        whole = defined.all(axis=1) & (FEWEST_SAMPLES <= samples <= _LONGEST_DENSE)
        if whole.all():
            return self._whole(seismic, model)
        impedance = np.full_like(seismic, np.nan)
        if whole.any():
            impedance[whole] = self._whole(seismic[whole], model[whole])
        for trace in np.flatnonzero(~whole):
            for run in _runs(defined[trace]):
                impedance[trace, run] = self._part(seismic[trace, run], model[trace, run], samples)
        return impedance

    def synthetic(self, impedance: FloatArray) -> FloatArray:
        """Compute the synthetic trace, G·ln AI.

        Parameters
        ----------
        impedance : ndarray
            The impedance along one trace. It is held constant beyond the ends.

        Returns
        -------
        ndarray
            The amplitude at each sample.
        """
        logarithm = np.pad(np.log(impedance, dtype=float), self._half, mode="edge")
        return np.convolve(logarithm, self._response, "valid")

    def _whole(self, seismic: FloatArray, model: FloatArray) -> FloatArray:
        with self._lock:
            forward, inverse = self._matrices(seismic.shape[1], seismic.dtype.char)
        impedance = np.empty(seismic.shape, seismic.dtype)
        for first in range(0, len(seismic), _PIECE):
            at = slice(first, first + _PIECE)
            # G takes no notice of a constant, and without it float32 keeps its precision.
            work = np.divide(model[at], model[at, :1], out=impedance[at])
            misfit = forward.after(np.log(work, out=work), np.empty_like(work))
            inverse.after(np.subtract(seismic[at], misfit, out=misfit), work)
            np.multiply(np.exp(work, out=work), model[at], out=work)
        return impedance

    def _part(self, seismic: FloatArray, model: FloatArray, longest: int) -> FloatArray:
        from scipy.linalg import cho_solve_banded

        with self._lock:
            # The factor of a Toeplitz matrix begins with that of every smaller one.
            factor = self._factor(longest)[:, : seismic.size]
        misfit = seismic - self.synthetic(model)
        solved = cho_solve_banded((factor, True), misfit, check_finite=False)
        update = np.correlate(np.pad(solved, self._half), self._response, "valid")
        return np.asarray(model * np.exp(update))

    def _cholesky(self, samples: int) -> FloatArray:
        from scipy.linalg import cholesky_banded

        bands = np.repeat(self._bands[:, None], samples, axis=1)
        return np.asarray(cholesky_banded(bands, lower=True))

    def _dense(self, samples: int, precision: str) -> tuple[_Band, _Band]:
        """Gᵀ and (GGᵀ + λ²)⁻¹G, to multiply rows of traces by."""
        from scipy.linalg import cho_solve_banded

        half = self._half
        # Row j is the trace of sample j − half, which may lie beyond the ends.
        rows = sliding_window_view(np.pad(self._response, samples - 1), samples)[::-1]
        inner = rows[half:-half]
        first = cho_solve_banded((self._factor(samples), True), np.eye(samples, 1)[:, 0])
        inverse = _Band(inner.T, "d").after(_toeplitz_inverse(first), np.empty(inner.shape))
        forward = inner.copy()
        forward[0] += rows[:half].sum(axis=0)
        forward[-1] += rows[-half:].sum(axis=0)
        return _Band(forward, precision), _Band(inverse, precision)


class _Band:
    """A square matrix as strips of columns, each without the rows too small to count."""

    def __init__(self, matrix: FloatArray, precision: str) -> None:
        negligible = np.finfo(precision).eps * np.abs(matrix[len(matrix) // 2]).max() / 16
        self._strips = []
        for first in range(0, len(matrix), _STRIP):
            columns = slice(first, first + _STRIP)
            counts = np.abs(matrix[:, columns]) > negligible
            used = np.flatnonzero(counts.any(axis=1))
            rows = slice(used[0], used[-1] + 1) if used.size else slice(0)
            strip = (matrix[rows, columns] * counts[rows]).astype(precision)
            self._strips.append((rows, columns, strip))

    def after(self, left: FloatArray, out: FloatArray) -> FloatArray:
        """`left` times the matrix, written to `out`."""
        for rows, columns, strip in self._strips:
            np.matmul(left[:, rows], strip, out=out[:, columns])
        return out


def _toeplitz_inverse(first: FloatArray) -> FloatArray:
    """The inverse of a symmetric Toeplitz matrix, from its own first column (Trench 1964)."""
    first = np.where(np.abs(first) > 1e-100, first, 0)  # subnormal products would be slow
    ends = np.array([first, np.append(0.0, first[:0:-1])])
    inverse: FloatArray = ends.T @ (ends * [[1], [-1]] / first[0])
    for above, row in pairwise(inverse):
        row[1:] += above[:-1]
    return inverse


def _runs(defined: BoolArray) -> list[slice]:
    edges = np.flatnonzero(np.diff(defined, prepend=False, append=False)).reshape(-1, 2)
    return [slice(start, stop) for start, stop in edges if stop - start >= FEWEST_SAMPLES]
