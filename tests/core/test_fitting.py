import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rpcore import Interval, MissingDataError, Samples, get_registry
from rpcore.fitting.correlation import exponential_rotation
from rpcore.fitting.filters import band_limited_reflectivity, detrend
from rpcore.fitting.intervals import well_interval
from rpcore.fitting.records import Request, calibrations
from rpcore.fitting.study import Study
from rpcore.fitting.uncertainty import block_length, plateau, resampled_interval
from rpcore.physics.backus import backus_average
from rpcore.physics.wavelets import named_wavelet
from support.made_up import elastic_logs, red_noise, standard, textbook_eei, well_of


def study(method, *wells, target="gr", **settings):
    calibrator = get_registry().calibrator(method)
    return Study.of(wells, calibrator, target=target, settings=settings)


def records(method, *wells, target="gr", resamples=0, **settings):
    request = Request(target=target, interval=Interval(), settings=settings, resamples=resamples)
    studies = [study(method, well, target=target, **settings) for well in wells]
    return calibrations(studies, request, field=True)


def poisson_well(name, seed, c, noise=0.3, count=800, offset=10.0):
    random = np.random.default_rng(seed)
    logs = elastic_logs(random, count)
    signal = standard(logs["rho"] * (logs["vp"] - c * logs["vs"]))
    return well_of(name, logs, gr=offset + signal + noise * red_noise(random, count))


LOGS = elastic_logs(np.random.default_rng(2))


@given(chi=st.floats(-89, 89), sign=st.sampled_from([-1, 1]))
def test_chi_is_the_true_optimum_and_r_keeps_its_sign(chi, sign):
    fit = study("chi", well_of("A", LOGS, gr=sign * textbook_eei(LOGS, chi))).fit()
    assert fit.value == pytest.approx(chi, abs=0.01)
    assert fit.r == pytest.approx(sign, abs=1e-8)


@given(spread=st.floats(0.01, 0.9))
def test_the_interpolated_r_curve_is_the_direct_one(spread):
    random = np.random.default_rng(3)
    first, second, noise = spread * random.normal(size=(3, 500))
    chi = np.linspace(-90, 90, 37)
    spectrum = np.exp(
        np.outer(np.cos(np.radians(chi)), first) + np.outer(np.sin(np.radians(chi)), second)
    )
    direct = [np.corrcoef(eei, first + noise)[0, 1] for eei in spectrum]
    assert exponential_rotation(first, second, first + noise)(chi) == pytest.approx(
        direct, abs=1e-8
    )


def test_the_target_has_no_influence_at_the_zero_crossing():
    target = textbook_eei(LOGS, 30)
    (record,) = records("chi", well_of("A", LOGS, gr=target))
    null = textbook_eei(LOGS, record.evidence["details"]["zero_crossing"])
    assert np.corrcoef(null, target)[0, 1] == pytest.approx(0, abs=1e-5)


@pytest.mark.parametrize("form", ["ln", "reflectivity"])
def test_the_linear_forms_recover_the_angle_of_a_logarithmic_target(form):
    well = well_of("A", LOGS, gr=np.log(textbook_eei(LOGS, -62)))
    assert study("chi", well, form=form).fit().value == pytest.approx(-62, abs=0.02)


def test_the_reflectivity_form_sees_only_the_seismic_band():
    logs = elastic_logs(np.random.default_rng(4), 4000)
    signal = standard(np.log(textbook_eei(logs, 25)))
    well = well_of("A", logs, gr=signal + 3 * (-1.0) ** np.arange(4000))
    assert abs(study("chi", well, form="ln").fit().r) < 0.35
    assert study("chi", well, form="reflectivity").fit().r > 0.99


def test_one_interface_reflects_the_wavelet_times_half_its_contrast():
    depth = np.arange(0, 600, 0.1)
    log = np.where(depth < 300, 0.0, 0.2)
    at, (trace,) = band_limited_reflectivity(
        depth, depth, np.full(depth.size, 3000.0), log[None], named_wavelet("ricker:25")
    )
    phase = (np.pi * 25 * 2 * (at - 299.95) / 3000) ** 2
    assert trace == pytest.approx(0.1 * (1 - 2 * phase) * np.exp(-phase), abs=5e-4)


def test_detrending_frees_chi_from_compaction():
    ramp = np.linspace(0, 1, 800)
    compacted = LOGS | {
        "vp": LOGS["vp"] * np.exp(0.5 * ramp),
        "vs": LOGS["vs"] * np.exp(0.5 * ramp),
    }
    well = well_of("A", compacted, gr=np.log(textbook_eei(LOGS, 20, k=0.25)))
    assert abs(study("chi", well, form="ln", k=0.25).fit().value - 20) > 10
    assert study("chi", well, form="ln", k=0.25, detrend=True).fit().value == pytest.approx(20)


def test_the_trend_filter_halves_its_stated_wavelength():
    depth = np.arange(0, 2000, 0.5)
    left = detrend(depth, np.cos(2 * np.pi * depth / 100), 100)[1000:3000]
    assert np.abs(left).max() == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize("form", ["eei", "ln"])
def test_chi_for_stated_noise_is_chi_on_data_with_that_noise(form):
    random = np.random.default_rng(5)
    logs = elastic_logs(random, 100_000)
    target = np.log(textbook_eei(logs, 60, k=0.25))
    # At K = 0.25, Vs enters ln GI with the power −2, and does not enter ln Ip.
    noisy = logs | {"vs": logs["vs"] * np.exp(0.06 * random.normal(size=100_000))}
    expected = study("chi", well_of("A", noisy, gr=target), form=form, k=0.25).fit()
    stated = study("chi", well_of("A", logs, gr=target), form=form, k=0.25, noise_gradient=0.12)
    assert expected.value < 58 or expected.value > 62
    assert stated.fit().value == pytest.approx(expected.value, abs=1.5)
    assert stated.fit().r == pytest.approx(expected.r, abs=0.01)


def test_without_density_chi_needs_k_of_a_quarter_and_is_then_the_same():
    target = textbook_eei(LOGS, 33, k=0.25)
    impedances = {"ip": LOGS["vp"] * LOGS["rho"], "is": LOGS["vs"] * LOGS["rho"]}
    well = well_of("A", {"depth": LOGS["depth"]} | impedances, gr=target)
    with pytest.raises(MissingDataError, match=r"k=0\.25"):
        study("chi", well)
    assert study("chi", well, k=0.25).fit().value == pytest.approx(33, abs=0.01)


@given(c=st.floats(-5, 20))
def test_poisson_c_is_recovered_exactly(c):
    fit = study("poisson-c", poisson_well("A", 6, c, noise=0)).fit()
    assert fit.value == pytest.approx(c, abs=1e-6)


def test_wet_trend_c_is_one_over_the_slope_of_the_wet_samples():
    ip = np.linspace(5000, 9000, 100)
    gas = np.arange(100) % 4 == 0
    logs = {"depth": np.arange(100.0), "ip": ip, "is": ip / 1.4 - 1500 + 600 * gas}
    fit = study("wet-trend-c", well_of("A", logs, sw=1 - 0.7 * gas), target=None).fit()
    assert fit.value == pytest.approx(1.4)
    with pytest.raises(MissingDataError, match="sw_min=0"):
        study("wet-trend-c", well_of("A", logs), target=None)


def test_the_line_gives_the_target_in_its_own_units():
    pi = LOGS["rho"] * (LOGS["vp"] - 1.7 * LOGS["vs"])
    (record,) = records("poisson-c", well_of("A", LOGS, gr=40 + 0.02 * pi))
    assert (record.line.slope, record.line.intercept) == pytest.approx((0.02, 40))
    assert record.name == "Lithology impedance, well A"
    assert record.warnings == ()


def test_weak_edge_and_thin_results_are_each_warned_of():
    noise = np.random.default_rng(7).normal(size=800)
    assert "weak" in records("chi", well_of("A", LOGS, gr=noise))[0].warnings[0]
    assert "edge" in records("poisson-c", poisson_well("A", 7, 9, noise=0))[0].warnings[0]
    assert "few" in records("poisson-c", poisson_well("A", 7, 2, 0, count=20))[0].warnings[0]


def test_impossible_samples_are_left_out_and_counted():
    logs = LOGS | {"vs": np.where(np.arange(800) < 7, LOGS["vp"], LOGS["vs"])}
    (record,) = records("chi", well_of("A", logs, gr=textbook_eei(LOGS, 10)))
    assert (record.samples, record.evidence["excluded"]) == (793, {"impossible": 7})


def test_a_constant_target_is_refused():
    with pytest.raises(MissingDataError, match="throughout"):
        study("chi", well_of("A", LOGS, sw=np.ones(800)), target="sw", detrend="yes")


def test_blocks_follow_the_autocorrelation():
    def length(rho):
        series = red_noise(np.random.default_rng(8), 20_000, rho)
        return block_length(Samples("A", np.arange(20_000.0), {"target": series}))

    assert length(0.0) == 1
    # For a first-order process the optimal length is known in closed form.
    assert length(0.9) == pytest.approx((1.5 * (1.8 / 0.19) ** 2 * 20_000) ** (1 / 3), rel=0.2)


@pytest.mark.parametrize("interval", [resampled_interval, well_interval])
def test_ninety_percent_intervals_cover_the_truth_about_that_often(interval):
    wells = (poisson_well("A", seed, 1.6, 0.7) for seed in range(200))
    covered = [1.6 in interval(study("poisson-c", well), resamples=100) for well in wells]
    assert 0.85 <= np.mean(covered) <= 0.95


def test_intervals_are_seeded():
    wells = [study("poisson-c", poisson_well("A", seed, 1.6)) for seed in range(5)]
    spans = [[resampled_interval(x, resamples=60, seed=seed) for x in wells] for seed in (1, 1, 2)]
    assert spans[0] == spans[1] != spans[2]


@pytest.mark.parametrize("form", ["eei", "ln"])
def test_near_ninety_degrees_the_interval_wraps_and_stays_narrow(form):
    noise = red_noise(np.random.default_rng(10), 800)
    well = well_of("A", LOGS, gr=standard(np.log(textbook_eei(LOGS, 90))) + 0.5 * noise)
    low, high = records("chi", well, resamples=200, form=form)[0].interval
    assert 65 < low < 90
    assert -90 < high < -65


@pytest.mark.parametrize("chi", [80, -75])
def test_an_optimum_on_an_end_goes_on_through_it(chi):
    eei = textbook_eei(LOGS, chi)
    (record,) = records("chi", well_of("A", LOGS, gr=1 / eei), resamples=100)
    assert record.value == pytest.approx(chi, abs=0.01)
    assert record.interval == pytest.approx((chi, chi), abs=0.05)
    assert record.r == pytest.approx(np.corrcoef(eei, 1 / eei)[0, 1], abs=1e-4)
    assert record.warnings == ()


@pytest.mark.parametrize("chi", [90, -90])
def test_an_optimum_that_is_truly_at_an_end_stays_there(chi):
    (record,) = records("chi", well_of("A", LOGS, gr=textbook_eei(LOGS, chi)))
    assert (record.value, record.r) == pytest.approx((chi, 1), abs=1e-3)
    assert record.warnings == ()


def test_going_through_an_end_warns_if_spikes_spoil_the_other_side():
    logs = LOGS | {"vs": np.where(np.arange(800) == 400, 0.25, 1) * LOGS["vs"]}
    fit = study("chi", well_of("A", logs, gr=1 / textbook_eei(logs, 80))).fit()
    assert "spikes" in fit.warnings[0]


def test_c_is_unbounded_when_the_target_follows_shear_alone():
    noise = red_noise(np.random.default_rng(10), 800)
    well = well_of("A", LOGS, gr=standard(LOGS["vs"] * LOGS["rho"]) + 0.5 * noise)
    (record,) = records("poisson-c", well, resamples=200)
    assert None in record.interval
    assert any("unbounded" in warning for warning in record.warnings)


def test_r_has_fallen_by_one_percent_at_the_ends_of_the_plateau():
    target = textbook_eei(LOGS, 20)
    span = plateau(study("chi", well_of("A", LOGS, gr=target)))
    assert span.low < 20 < span.high
    for end in (span.low, span.high):
        assert np.corrcoef(textbook_eei(LOGS, end), target)[0, 1] == pytest.approx(0.99, abs=1e-4)


@pytest.mark.parametrize("method", ["poisson-c", "chi"])
def test_neither_dense_sampling_nor_a_log_offset_moves_the_field_value(method):
    a, b = poisson_well("A", 11, 1.2), poisson_well("B", 12, 1.8)
    logs = {log.role: np.repeat(log.values, 10) for log in b.logs}
    dense = well_of("B", logs | {"depth": np.arange(8000) * 0.01524, "gr": 80 + 30 * logs["gr"]})
    plain, field = study(method, a, b).fit(), study(method, a, dense).fit()
    assert field.value == pytest.approx(plain.value, abs=1e-3)
    assert field.parameters == pytest.approx(plain.parameters)
    own = sorted(study(method, well).fit().value for well in (a, b))
    assert own[0] < field.value < own[1]


def test_leaving_wells_out_names_the_one_that_disagrees():
    wells = [poisson_well(name, i, 1.5) for i, name in enumerate("ABCD")]
    odd = poisson_well("Odd", 5, -2.0)
    field = records("poisson-c", *wells, odd)[-1]
    rows = {row["well"]: row for row in field.evidence["wells"]}
    assert field.well is None
    assert [name for name, row in rows.items() if row["disagrees"]] == ["Odd"]
    assert "Odd" in field.warnings[-1]
    c, logs = rows["Odd"]["others_value"], {log.role: log.values for log in odd.logs}
    assert c == pytest.approx(1.5, abs=0.1)
    for key, value in {"r": c, "r_ip": 0, "r_textbook": 2**0.5}.items():
        pi = logs["rho"] * (logs["vp"] - value * logs["vs"])
        assert rows["Odd"][key] == pytest.approx(np.corrcoef(pi, logs["gr"])[0, 1])


def test_a_calibration_that_does_no_better_than_ip_says_so():
    field = records("poisson-c", *(poisson_well(name, i, 0.0) for i, name in enumerate("ABC")))[-1]
    assert "no better than plain Ip" in field.evidence["verdict"]
    assert any("no better than plain Ip" in warning for warning in field.warnings)


def test_sensitivity_covers_the_window_k_and_bandwidth():
    (record,) = records("chi", well_of("A", LOGS, gr=textbook_eei(LOGS, 40, k=0.25)), k=0.2)
    cases = {case["case"]: case for case in record.evidence["sensitivity"]}
    assert cases["k=0.25"]["value"] == pytest.approx(40, abs=0.01)
    assert abs(record.value - 40) > 1
    assert {"Upper 80% of the window", "Upscaled to 25 Hz"} <= cases.keys()


def test_backus_average_of_two_alternating_layers():
    hard = np.arange(2001) % 2 == 0
    vp, vs, rho = (np.where(hard, a, b) for a, b in ((4000.0, 2000), (2400.0, 800), (2.5, 2.0)))
    found = backus_average(np.arange(2001.0), vp, vs, rho, length=2000)
    # The P moduli are 40 and 8 GPa, and the shear moduli 14.4 and 1.28.
    expected = [1000 * (2 / (1 / a + 1 / b) / 2.25) ** 0.5 for a, b in ((40, 8), (14.4, 1.28))]
    assert [log[1000] for log in found] == pytest.approx([*expected, 2.25], rel=1e-3)
