"""The inversion's physics, against exact reflection coefficients and dense linear algebra."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from rpcore.physics.avo import Layer, zoeppritz
from rpcore.physics.inversion import ModelInversion
from rpcore.physics.wavelets import Wavelet, ricker
from rpcore.seismic import spectra
from rpcore.seismic.inverter import Inverter
from rpcore.seismic.low_frequency import LowFrequencyModel
from rpcore.seismic.response import COMPONENTS, Response, dampings, reflection_weights
from rpcore.seismic.stacks import check_stacks
from rpcore.seismic.tie import Series
from support.stacks import ANGLES, Survey

STEP, SAMPLES, MEMORY = 4.0, 320, 0.7
COVARIANCE = np.array([[4, -1, 1], [-1, 3, 0], [1, 0, 1]]) * 1e-3
NOISE_CORRELATION = np.array([[1, 0.3, 0.1], [0.3, 1, 0.3], [0.1, 0.3, 1]])
NOISE = 4e-4


def response(angles=ANGLES, shifts=(0.0, 0.0, 0.0)):
    """A first-order autoregression for the rock, and white noise, whose matrices are known."""
    turn = 2 * np.pi * spectra.frequencies(STEP) * STEP / 1000
    count = len(angles)
    return Response(
        step=STEP,
        weights=reflection_weights(angles, 0.25, COMPONENTS),
        wavelets=np.tile(ricker(25, STEP).amplitudes, (count, 1)),
        shifts=np.array(shifts[:count]),
        phase=0.0,
        covariance=COVARIANCE,
        prior=(1 - MEMORY**2) / (1 - 2 * MEMORY * np.cos(turn) + MEMORY**2),
        noise=np.full((count, turn.size), NOISE),
        noise_correlation=NOISE_CORRELATION[:count, :count],
        band=(8.0, 60.0),
    )


def slope_of_ricker(times):
    square = (np.pi * 25 * times / 1000) ** 2
    return 2 * (np.pi * 25 / 1000) ** 2 * times * (2 * square - 3) * np.exp(-square)


def dense_posterior_mean(data, live):
    """Buland and Omre's mean, in time, from the analytic slope of the wavelet."""
    lags = np.subtract.outer(np.arange(SAMPLES), np.arange(SAMPLES))
    weights = reflection_weights(ANGLES, 0.25, COMPONENTS)[live]
    forward = np.kron(weights, STEP * slope_of_ricker(STEP * lags))
    prior = np.kron(COVARIANCE, MEMORY ** np.abs(lags))
    noise = np.kron(NOISE_CORRELATION[live][:, live], NOISE * np.eye(SAMPLES))
    solved = np.linalg.solve(forward @ prior @ forward.T + noise, data[live].ravel())
    return (prior @ forward.T @ solved).reshape(3, SAMPLES)


def test_the_weights_are_the_slopes_of_zoeppritzs_coefficient():
    upper, nudge = np.log([3000 * 2.3, 2.0, 2.3]), 1e-5

    def layer(m):
        ip, ratio, rho = np.exp(m)
        return Layer(ip / rho, ip / rho / ratio, rho)

    angles = [0, 15, 30, 40]
    exact = [zoeppritz(layer(upper), layer(upper + nudge * d), angles).real for d in np.eye(3)]
    assert_allclose(
        reflection_weights(angles, 0.25, COMPONENTS), np.array(exact).T / nudge, atol=1e-3
    )


def test_a_step_gives_the_wavelet_midway_between_its_samples_and_later_by_the_shift():
    model = np.zeros((3, 1, SAMPLES))
    model[0, 0, 100:] = 0.2
    traces = Inverter(response((0, 20, 30), (0.0, 6.0, -3.0)), "bayesian").synthetic(model)[:, 0]
    times = STEP * (np.arange(SAMPLES) - 99.5)
    for trace, shift in zip(traces, (0, 6, -3), strict=True):
        assert np.sum(times * trace**2) / np.sum(trace**2) == pytest.approx(shift, abs=0.05)
    square = (np.pi * 25 * times / 1000) ** 2
    assert_allclose(traces[0], 0.1 * (1 - 2 * square) * np.exp(-square), atol=0.003)


@pytest.mark.parametrize("live", [[0, 1, 2], [0, 1], [0]])
def test_the_bayesian_filters_give_the_posterior_mean_of_the_live_stacks(live):
    data = 0.03 * np.random.default_rng(0).normal(size=(3, SAMPLES))
    muted = np.full_like(data, np.nan)
    muted[live] = data[live]
    found = Inverter(response(), "bayesian")(muted[:, None], np.zeros((3, 1, SAMPLES)))[:, 0]
    expected = dense_posterior_mean(data, live)
    assert_allclose(found[:, 70:-70], expected[:, 70:-70], atol=0.02 * expected.std())


def test_no_method_expects_less_error_than_the_bayesian_and_all_beat_the_model():
    errors = {
        method: Inverter(response(), method).error_covariance([True] * 3)[0, 0]
        for method in ("bayesian", "coloured", "model-based")
    }
    alone = response().error_covariance(np.zeros((1, 3, 3)))[0, 0]
    assert errors["bayesian"] < min(errors["coloured"], errors["model-based"])
    assert max(errors.values()) < 0.85 * alone


def test_the_model_based_method_is_model_inversion_at_the_damping_of_the_ties():
    single = response((0.0,))
    data = 0.03 * np.random.default_rng(1).normal(size=(1, 1, SAMPLES))
    found = Inverter(single, "model-based")(data, np.zeros((3, 1, SAMPLES)))[0, 0]
    invert = ModelInversion(
        Wavelet(single.wavelets[0], STEP, 15), STEP, damping=dampings(single)[0]
    )
    expected = np.log(invert(data[0], np.ones((1, SAMPLES))))[0]
    # One takes differences between samples and the other true slopes, so they are not equal.
    assert np.std((found - expected)[70:-70]) < 0.06 * expected.std()


@pytest.mark.parametrize("noise", [NOISE / 4, 4 * NOISE])
def test_for_white_rock_the_damping_is_the_ratio_of_noise_to_rock(noise):
    single = response((0.0,))
    white = replace(single, prior=np.ones_like(single.prior), noise=0 * single.noise + noise)
    peak_gain = np.abs(np.fft.rfft(0.5 * STEP * slope_of_ricker(STEP * np.arange(-99, 100)))).max()
    assert dampings(white)[0] * peak_gain == pytest.approx(np.sqrt(noise / 4e-3), rel=0.07)


def test_the_stacks_shifts_amplitudes_and_peak_frequencies_are_measured():
    survey = Survey(noise=0.1, late=(0, -3, 8), gains=(1, 1, 5), frequencies=(35, 30, 18))
    near, mid, far = check_stacks(survey.traces(), ANGLES, STEP)
    assert (near.shift, mid.shift, far.shift) == pytest.approx((0, -3, 8), abs=1.5)
    assert far.rms > 3 * near.rms
    assert far.peak < 0.75 * near.peak
    assert far.band[1] < mid.band[1] < near.band[1]


def test_unrelated_stacks_are_not_shifted_to_a_chance_likeness():
    checks = check_stacks(Survey(signal=0).traces(), ANGLES, STEP)
    assert [check.shift for check in checks] == [0, 0, 0]


def test_the_model_stretches_a_bed_from_one_horizon_to_the_next():
    times = np.arange(0.0, 1000.0, 2.0)
    bed = Series(0.0, 2.0, np.exp(-(((times - 300) / 30) ** 2)))  # a quarter down its layer
    model = LowFrequencyModel.of([bed], np.zeros((1, 2)), np.array([[200.0, 600.0]]), frequency=60)
    tops = np.array([[200.0, 600.0], [100.0, 900.0], [400.0, 500.0], [350.0, 350.0]])
    traces = model.traces(np.zeros((4, 2)), tops, times, margin=np.inf)
    assert_allclose(times[traces[:3].argmax(axis=1)], [300, 300, 425], atol=1)
    assert traces[1].sum() == pytest.approx(2 * traces[0].sum(), rel=0.01)
    assert traces[3].max() < 1e-3  # the layer has pinched out
