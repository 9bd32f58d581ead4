import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rpcore import MissingDataError, RpcoreError, RpcoreWarning
from rpcore.logs import Interval, WellLogs
from rpcore.quality import enlargement, exclusions, impossible_ratios, spikes
from rpcore.well import Log, WellData

DEPTH = 2000 + 0.1524 * np.arange(4000)


def log(role, values, depth=DEPTH):
    return Log((role or "x").upper(), depth, np.asarray(values, float), role=role)


def noise(deviation, seed=0):
    return np.random.default_rng(seed).normal(0, deviation, DEPTH.size)


def beds():
    """Blocky beds from 0.6 m thick, with contrasts of up to a hundred times the noise."""
    random = np.random.default_rng(1)
    thickness = random.integers(4, 80, 400)
    return np.repeat(random.uniform(2500, 4500, 400), thickness)[: DEPTH.size] + noise(20)


def flagged(mask):
    return np.flatnonzero(mask).tolist()


def test_bed_boundaries_noise_and_gaps_are_not_spikes():
    with_gap = np.where((DEPTH > 2100) & (DEPTH < 2200), np.nan, beds())
    for values in (beds(), with_gap, 3000 + noise(50), DEPTH, np.full(DEPTH.size, 3000)):
        assert flagged(spikes(log("vp", values))) == []


def test_spikes_of_either_sign_are_found_and_their_neighbours_kept():
    values = np.where(DEPTH < 2300, 2500, 4000) + noise(20)
    values[[100, 900, 901, 3000]] += [800, -700, -900, 5000]
    assert flagged(spikes(log("vp", values))) == [100, 900, 901, 3000]


def test_what_is_a_spike_at_fine_sampling_is_a_bed_at_coarse():
    values = 3000 + noise(20)
    values[[500, 501, 900]] += 1500
    assert flagged(spikes(log("vp", values))) == [500, 501, 900]
    assert flagged(spikes(log("vp", values, np.arange(4000.0)))) == [900]


@given(st.floats(1e-3, 1e3), st.floats(-1e3, 1e3), st.sampled_from([-1, 1]))
def test_spikes_do_not_depend_on_the_unit(scale, shift, sign):
    values = noise(1)
    values[77] = 30
    assert flagged(spikes(log("gr", sign * scale * values + shift))) == [77]


def test_resistivity_is_judged_by_ratio():
    values = np.where(DEPTH < 2300, 1, 1000) * np.exp(noise(0.05))
    values[100] = 30  # small beside the log's range, yet thirty times its neighbours
    assert flagged(spikes(log("rt", values))) == [100]


def test_a_thin_bed_in_a_lithology_log_is_no_spike():
    assert flagged(spikes(log(None, np.where(np.arange(4000) == 9, 65000, 30000)))) == []


@pytest.mark.parametrize("values", [[], [1.5], [np.nan] * 9, [1.5, 99.5, 1.5]])
def test_logs_too_short_to_judge_have_no_spikes_or_washouts(values):
    depth = np.arange(float(len(values)))
    assert not spikes(log("vp", values, depth)).any()
    assert not (enlargement(log("caliper", values, depth)).values > 1).any()


def test_impossible_values_depend_on_the_role():
    values, depth = [-999.0, 0.0, 0.3, 2.4, np.nan, 2400.0], np.arange(6.0)
    assert flagged(log("rho", values, depth).impossible) == [0, 1, 2, 5]
    assert flagged(log("sw", values, depth).impossible) == [0, 3, 5]
    assert flagged(log("gr", values, depth).impossible) == [0]
    assert flagged(log(None, values, depth).impossible) == []


def test_a_negative_bulk_modulus_is_impossible():
    vs = np.full(4, 1000.0)
    vp = np.array([900, 1154, 1156, np.nan])  # K = 0 at Vp/Vs = √(4/3) = 1.1547
    for curves in ({"vp": vp, "vs": vs}, {"ip": 2 * vp, "is": 2 * vs}, {"vpvs": vp / vs}):
        assert flagged(impossible_ratios(curves)) == [0, 1]


BIT = np.where(DEPTH < 2300, 12.25, 8.5)
WASHED = ((DEPTH > 2100) & (DEPTH < 2140)) | ((DEPTH > 2400) & (DEPTH < 2402))
CALIPER = BIT + 0.2 + 2.5 * WASHED + noise(0.08)


@pytest.mark.parametrize("known", [DEPTH > 0, DEPTH > 2200, DEPTH < 0], ids=["all", "part", "none"])
def test_washouts_are_found_and_a_change_of_bit_is_not_one(known):
    caliper = np.where(np.arange(4000) % 400 == 7, 5.0, CALIPER)  # the arms close now and then
    bit_size = log("bit_size", np.where(known, BIT, np.nan)) if known.any() else None
    excess = enlargement(log("caliper", caliper), bit_size)
    assert flagged(excess.values > 1) == flagged(WASHED & (caliper > 5))


def well_logs(*logs):
    return WellLogs(WellData("A", logs))


def test_only_spikes_in_the_logs_in_use_are_excluded():
    vp, gr = 3000 + noise(20), 60 + noise(2)
    vp[10], gr[20] = 6000, 200
    logs = well_logs(log("vp", vp), log("gr", gr))
    assert flagged(exclusions(logs, DEPTH, ["spikes"])["spikes"]) == [10]
    logs.curve("gr")
    assert flagged(exclusions(logs, DEPTH, ["spikes"])["spikes"]) == [20]
    # Between samples, the spike enters the value on either side of it.
    assert flagged(exclusions(logs, DEPTH + 0.05, ["spikes"])["spikes"]) == [19, 20]


def test_excluding_washouts_makes_the_caliper_a_source():
    logs = well_logs(log("vp", beds()), log("caliper", CALIPER), log("bit_size", BIT))
    assert flagged(exclusions(logs, DEPTH, ["washouts"])["washouts"]) == flagged(WASHED)
    assert set(logs.sources(Interval())) == {"role:in-situ:caliper", "role:in-situ:bit_size"}


def test_washouts_that_cannot_be_judged_are_not_passed_as_good_hole():
    with pytest.raises(MissingDataError, match="without a caliper"):
        exclusions(well_logs(log("vp", beds())), DEPTH, ["washouts"])
    logs = well_logs(log("vp", beds()), log("caliper", CALIPER[:1000], DEPTH[:1000]))
    with pytest.raises(MissingDataError, match="no samples at these depths"):
        exclusions(logs, DEPTH[2000:], ["washouts"])
    with pytest.warns(RpcoreWarning, match="3000 of 4000 samples have no caliper"):
        exclusions(logs, DEPTH, ["washouts"])
    with pytest.raises(RpcoreError, match="Did you mean 'washouts'"):
        exclusions(logs, DEPTH, ["washout"])
