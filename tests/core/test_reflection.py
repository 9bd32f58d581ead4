import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import hilbert

from rpcore import RpcoreError, RpcoreWarning
from rpcore.physics import avo
from rpcore.physics.background import Scatter, fluid_factor, fluid_factor_angle
from rpcore.physics.wavelets import Wavelet, named_wavelet, ricker

SHALE = avo.Layer(3000, 1500, 2.4)
# Vp with gas, Vp wet and Vs; A and B with gas; A and B wet; θf.
CLASSES = [
    (2000, 3000, 1333, (-0.167, 0.083), (-0.071, 0.179), 39.2),
    (3000, 3750, 2000, (-0.071, -0.019), (-0.016, 0.036), 41.7),
    (3900, 4425, 2600, (-0.006, -0.085), (0.025, -0.053), 43.5),
    (4100, 4575, 2733, (0.006, -0.097), (0.034, -0.070), 44.0),
    (5000, 5250, 3333, (0.056, -0.144), (0.068, -0.132), 45.6),
]


def test_zoeppritz_gives_the_values_that_bruges_and_pylops_agree_on():
    found = avo.zoeppritz(SHALE, avo.Layer(2800, 1700, 2.1), [0, 15, 30])
    np.testing.assert_allclose(found, [-0.10092, -0.10759, -0.12791], atol=6e-6)


def test_zoeppritz_turns_complex_at_the_critical_angle():
    before, beyond = avo.zoeppritz(SHALE, avo.Layer(6000, 3200, 2.6), [29.9, 30.1])
    assert before.imag == 0
    assert abs(beyond.imag) > 0.01
    assert abs(beyond) <= 1


@given(st.tuples(*[st.floats(-0.01, 0.01)] * 3), st.floats(0, 35))
def test_the_linear_forms_err_only_to_second_order(contrast, angle):
    lower = avo.Layer(*(np.array(SHALE) * (1 + np.array(contrast))))
    exact, bound = avo.zoeppritz(SHALE, lower, angle).real, 3 * max(map(abs, contrast)) ** 2 + 1e-12
    assert abs(avo.aki_richards(SHALE, lower, angle) - exact) < bound
    assert abs(avo.fatti(SHALE, lower, angle) - exact) < bound
    assert abs(avo.shuey(SHALE, lower, angle) - exact) < bound + 0.082 * abs(contrast[0])


@pytest.mark.parametrize(("gas_vp", "wet_vp", "vs", "gas", "wet", "theta"), CLASSES)
def test_the_five_classes_of_smith_and_gidlow(gas_vp, wet_vp, vs, gas, wet, theta):
    sands = avo.Layer(np.array([gas_vp, wet_vp]), vs, 2.3)
    a, b, _ = avo.shuey_terms(avo.Layer(4000, 2222, 2.3), sands, k=0.25)
    np.testing.assert_allclose(np.transpose([a, b]) / 2, [gas, wet], atol=6e-4)
    angle = Scatter.of(a[1], b[1]).angle
    assert fluid_factor_angle(angle) == pytest.approx(theta, abs=0.05)
    top_of_gas, background = fluid_factor(a, b, angle)
    assert top_of_gas < -0.03
    assert background == pytest.approx(0, abs=1e-12)


def test_there_is_no_fluid_factor_angle_outside_45_to_90_degrees():
    np.testing.assert_allclose(fluid_factor_angle([44, 45, 90, 91]), [np.nan, 90, 0, np.nan], 1e-6)


def test_white_noise_correlates_intercept_and_gradient_as_predicted():
    angles = np.arange(5, 36.0)
    noise = np.random.default_rng(0).normal(size=(angles.size, 20_000))
    fit = avo.fit_angles(noise, avo.sin2(angles)[:, None])
    assert np.corrcoef(fit.intercept, fit.gradient)[0, 1] == pytest.approx(-0.81, abs=0.01)
    assert avo.noise_correlation(angles) == pytest.approx(-0.81, abs=0.005)
    np.testing.assert_allclose(fit.noise_correlation, avo.noise_correlation(angles))


def test_a_ricker_wavelet_peaks_at_its_frequency():
    spectrum = np.abs(np.fft.rfft(ricker(25, 2).amplitudes, 5000))
    assert np.fft.rfftfreq(5000, 0.002)[spectrum.argmax()] == pytest.approx(25, abs=0.1)


@pytest.mark.parametrize(("old", "new"), [(4, 1), (0.5, 4), (2, 3)])
def test_resampling_keeps_a_band_limited_pulse(old, new):
    found = ricker(25, old).resampled(new)
    square = (np.pi * 0.025 * found.times) ** 2
    np.testing.assert_allclose(found.amplitudes, (1 - 2 * square) * np.exp(-square), atol=1e-6)


def test_a_quarter_turn_of_phase_is_the_hilbert_transform():
    wavelet = ricker(25, 2)
    expected = -hilbert(wavelet.amplitudes, 4096).imag[: wavelet.amplitudes.size]
    np.testing.assert_allclose(wavelet.rotated(90).amplitudes, expected, atol=1e-4)


def test_unusable_wavelets_are_refused_or_doubted():
    for name in ("ricker", "ricker:0", "ricker:nan", "ormsby:5"):
        with pytest.raises(RpcoreError, match=r"[Rr]icker"):
            named_wavelet(name)
    with pytest.raises(RpcoreError, match="not all zero"):
        Wavelet(np.zeros(5), 4, 2)
    with pytest.warns(RpcoreWarning, match="cannot carry"):
        named_wavelet("ricker:120").resampled(4)
