"""Surrogates, the level of chance, and the verdict that follows from them."""

import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.stats import beta

from rpcore.evidence import Evidence, chance_level, decimals, surrogates


def red(random, shape, memory=0.95):
    return lfilter([1], [1, -memory], random.normal(size=shape))


@pytest.mark.parametrize("size", [200, 201])
def test_surrogates_keep_the_mean_and_the_covariance_of_their_rows(size):
    rows = 5 + np.array([[1, 0], [1, 1]]) @ red(np.random.default_rng(0), (2, size))
    for made in surrogates(rows, 5).reshape(-1, 2, size):
        assert made.mean(axis=1) == pytest.approx(rows.mean(axis=1))
        assert np.cov(made) == pytest.approx(np.cov(rows))
        assert not np.allclose(made, rows)


@pytest.mark.parametrize("slope", [0, 0.05])
def test_unrelated_smooth_series_seldom_beat_chance_even_if_both_have_a_trend(slope):
    random, passed = np.random.default_rng(1), []
    for x, y in red(random, (1000, 2, 256)) + slope * np.arange(256):
        x = (x - x.mean()) / x.std() / y.std() / x.size
        passed.append(abs(y @ x) > chance_level(np.abs(surrogates(y, 39, seed=random) @ x)))
    assert np.mean(passed) <= 0.07


@pytest.mark.parametrize("top", [15, 20, 25])
def test_surrogates_of_one_bed_do_not_remember_where_it_lies(top):
    # With random phases, r² against the bed's own trace averages Σa⁴ / (2·(Σa²)²) over its
    # spectrum a. Signs on cosine terms that stay in place give one and a half times that.
    time = (np.arange(400) - 4 * top) / 6
    trace = time * np.exp(-(time**2))
    power = np.abs(np.fft.rfft(trace)) ** 2
    r = surrogates(trace, 2000)[2] @ trace / (trace @ trace)
    assert np.mean(r**2) == pytest.approx((power**2).sum() / power.sum() ** 2 / 2, rel=0.2)


def test_chance_for_white_noise_is_that_of_the_normal_distribution():
    x, y = np.random.default_rng(2).normal(size=(2, 1000))
    r = np.abs(surrogates(y, 1000) @ (x - x.mean())) / x.std() / y.std() / 1000
    assert chance_level(r) == pytest.approx(1.96 / np.sqrt(1000), rel=0.1)


def test_the_best_of_several_regressions_must_beat_the_level_of_the_f_distribution():
    # With two inputs and 30 samples, r² by chance has this beta distribution.
    one, of_five = np.sqrt(beta(1, 13.5).isf([0.05, 0.01]))
    found = Evidence(score=0.5, blind=True, chance=one)
    assert found.best_of(5).chance == pytest.approx(of_five)
    assert (found.best_of(1).verdict, found.best_of(5).verdict) == ("use", "do not use")


@pytest.mark.parametrize(
    ("changes", "verdict", "beats_plain"),
    [
        ({}, "use", True),
        ({"chance_gain": 0.45}, "use", False),
        ({"chance": 0.75}, "do not use", False),
        ({"score": float("nan")}, "do not use", False),
        ({"score": 0.15, "chance": 0.05}, "do not use", False),
        ({"score": 0.35, "plain": 0.1}, "weak", True),
        ({"blind": False}, "weak", True),
        ({"chance": None}, "weak", False),
        ({"plain": 0.8}, "weak", False),
    ],
)
def test_the_verdict_needs_blind_wells_and_a_score_beyond_chance(changes, verdict, beats_plain):
    figures = {"score": 0.7, "blind": True, "plain": 0.3, "chance": 0.2, "chance_gain": 0.1}
    found = Evidence(**figures | changes)
    assert (found.verdict, found.beats_plain) == (verdict, beats_plain)


@pytest.mark.parametrize(
    ("value", "low", "high", "expected"),
    [(0.9672, 0.47, 1.5, 1), (1.4142, 1.37, 1.46, 2), (50.4, 41, 60, 0), (2.0, None, None, 4)],
)
def test_a_value_is_rounded_to_its_interval(value, low, high, expected):
    assert decimals(value, low, high) == expected
