"""The forward model of angle stacks, and the filters that invert it.

The rock is m = (ln Ip, ln Vp/Vs, ln density), or the first of these that the wells have. A stack is
its wavelet convolved with the linear reflectivity of m, plus noise. Nothing here changes along a
trace, so at each frequency the whole problem is one small matrix, d = G·m + e, and every method of
inversion is a set of short filters that one pass of FFTs applies to any number of traces.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rpcore.arrays import BoolArray, FloatArray
from rpcore.seismic import spectra
from rpcore.seismic.spectra import ComplexArray

COMPONENTS = ("ip", "vpvs", "rho")
_DAMPINGS = np.geomspace(0.01, 10, 61)


def reflection_weights(angles: Sequence[float], k: float, components: Sequence[str]) -> FloatArray:
    """The reflection coefficient of a unit step in each component, as (angles, components).

    This is Aki and Richards' three-term form, with K = (Vs/Vp)² constant.

    >>> reflection_weights([0], 0.25, COMPONENTS).tolist()
    [[0.5, 0.0, 0.0]]
    """
    sin2 = np.sin(np.radians(angles)) ** 2
    vp, vs, rho = 0.5 / (1 - sin2), -4 * k * sin2, 0.5 - 2 * k * sin2
    weights = {"ip": vp + vs, "vpvs": -vs, "rho": rho - vp - vs}
    return np.column_stack([weights[name] for name in components])


def per_change(wavelets: FloatArray, size: int) -> ComplexArray:
    """The spectra that turn the change of m since the sample before into traces."""
    turn = np.fft.rfftfreq(size)
    # A change lies midway between its samples, and is a little less than the true slope.
    return np.asarray(
        spectra.spectrum_of(wavelets, size) * np.exp(1j * np.pi * turn) / np.sinc(turn)
    )


@dataclass(frozen=True, eq=False)
class Response:
    """What the well ties say of the stacks, at normal polarity.

    `weights` is `reflection_weights`. `wavelets` is (stacks, samples) in the stacks' amplitudes,
    with time zero in the middle, and `shifts` says how late each stack is, in ms. The spectrum of
    m about the model is `covariance` times `prior`. That of the noise is `noise` for each stack,
    with `noise_correlation` between stacks. `band` is where the seismic adds to the model, in Hz.
    """

    step: float
    weights: FloatArray
    wavelets: FloatArray
    shifts: FloatArray
    phase: float
    covariance: FloatArray
    prior: FloatArray
    noise: FloatArray
    noise_correlation: FloatArray
    band: tuple[float, float]

    @cached_property
    def hertz(self) -> FloatArray:
        return spectra.frequencies(self.step)

    @cached_property
    def scales(self) -> FloatArray:
        """The amplitude that each stack gives a reflection coefficient of 1."""
        return np.asarray(np.abs(self.wavelets).max(axis=1))

    @cached_property
    def forward(self) -> ComplexArray:
        """G, as (frequencies, stacks, components)."""
        pulses = spectra.spectrum_of(self.wavelets, 2 * self.hertz.size - 2)
        slope = 2j * np.pi * self.hertz * self.step / 1000
        traces = pulses * slope * spectra.delay(self.shifts, self.hertz)
        return np.asarray(traces.T[:, :, None] * self.weights)

    @cached_property
    def rock(self) -> FloatArray:
        """The spectrum of m, as (frequencies, components, components)."""
        return self.prior[:, None, None] * self.covariance

    @cached_property
    def rock_by_data(self) -> ComplexArray:
        """The cross-spectrum of m and d, as (frequencies, components, stacks)."""
        return np.asarray(self.rock @ _adjoint(self.forward))

    @cached_property
    def data(self) -> ComplexArray:
        """The spectrum of d, as (frequencies, stacks, stacks)."""
        size = (np.sqrt(self.noise) * spectra.delay(self.shifts, self.hertz)).T
        noise = size[:, :, None] * self.noise_correlation * size[:, None, :].conj()
        return np.asarray(self.forward @ self.rock_by_data + noise)

    def error_spectrum(self, inverse: ComplexArray) -> FloatArray:
        """The spectrum of m − inverse·d that the ties lead one to expect."""
        shared = inverse @ _adjoint(self.rock_by_data)
        made = inverse @ self.data @ _adjoint(inverse)
        return np.asarray((self.rock - shared - _adjoint(shared) + made).real)

    def error_covariance(self, inverse: ComplexArray) -> FloatArray:
        """The covariance of that error, up to the top of the band."""
        kept = spectra.passband(self.hertz, None, self.band[1]) ** 2
        return np.asarray(np.mean(kept[:, None, None] * self.error_spectrum(inverse), axis=0))

    def completion(self, live: BoolArray) -> ComplexArray:
        """The filters that give every stack's expected value from the `live` ones alone."""
        known = self.data[:, live][:, :, live]
        filters = np.zeros(self.data.shape, complex)
        filters[:, :, live] = self.data[:, :, live] @ np.linalg.inv(known)
        return filters


def _adjoint(matrices: ComplexArray) -> ComplexArray:
    return matrices.conj().swapaxes(-1, -2)


def bayesian(response: Response) -> ComplexArray:
    """The posterior mean for a Gaussian prior and noise (Buland and Omre 2003)."""
    return np.asarray(response.rock_by_data @ np.linalg.inv(response.data))


def coloured(response: Response) -> ComplexArray:
    """Each stack shaped to the logs' spectrum and turned by −90°, then scaled to the logs."""
    hertz, power = response.hertz, np.einsum("fss->fs", response.data).real
    turn = -1j * np.exp(-1j * math.radians(response.phase)) * spectra.delay(-response.shifts, hertz)
    kept = spectra.passband(hertz, *response.band)
    shaping = np.sqrt(response.prior[:, None] / power) * kept[:, None] * turn.T
    among = shaping[:, :, None] * response.data * shaping[:, None, :].conj()
    with_rock = response.rock_by_data * shaping[:, None, :].conj()
    gains = with_rock.real.sum(axis=0) @ np.linalg.inv(among.real.sum(axis=0))
    return np.asarray(gains * shaping[:, None, :])


def model_based(response: Response) -> ComplexArray:
    """Damped least squares on the reflectivity of each component, as `model-inversion` does."""
    return _damped(response, dampings(response))


def dampings(response: Response) -> FloatArray:
    """For each component, the model-based method's damping with the least expected error."""
    count = response.covariance.shape[0]
    trials = [response.error_covariance(_damped(response, np.full(count, d))) for d in _DAMPINGS]
    return np.asarray(_DAMPINGS[np.einsum("dcc->dc", trials).argmin(axis=0)])


def _damped(response: Response, damping: FloatArray) -> ComplexArray:
    # Two terms are all that a fit over angle can tell apart, so density keeps to the model.
    terms = min(*response.weights.shape, 2)
    fit = np.zeros(response.weights.T.shape)
    fit[:terms] = np.linalg.pinv(response.weights[:, :terms])
    balance = spectra.delay(-response.shifts, response.hertz).T / response.scales
    stacking = fit * balance[:, None, :]
    gain = np.einsum("fcs,fsc->fc", stacking, response.forward)
    power = np.abs(gain) ** 2
    floor = damping**2 * np.maximum(power.max(axis=0), np.finfo(float).tiny ** 0.5)
    return np.asarray((gain.conj() / (power + floor))[:, :, None] * stacking)


METHODS: dict[str, Callable[[Response], ComplexArray]] = {
    "bayesian": bayesian,
    "coloured": coloured,
    "model-based": model_based,
}
