"""A calibration is only as sure as its evidence, whoever wrote the calibrator."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from rpcore import Domain, Fit, Interval, Samples, get_registry
from rpcore.calibration import tries
from rpcore.fitting.intervals import field_interval, well_interval
from rpcore.fitting.records import Request, calibrations, chosen
from rpcore.fitting.series import is_search
from rpcore.fitting.study import Study
from rpcore.ranking import FluidSamples, score_indicators
from support.made_up import elastic_logs, red_noise, standard, textbook_eei, well_of

CHI, POISSON_C = map(get_registry().calibrator, ("chi", "poisson-c"))
REQUEST = Request(target="gr", interval=Interval(), settings={}, resamples=100)


def regression(samples, options):
    design = np.column_stack([samples["ip"], samples["is"], np.ones(len(samples))])
    weights = np.linalg.lstsq(design, samples["target"])[0]
    return Fit(float(-weights[1] / weights[0]))


# As a plugin of release 0.1.0 would declare it: a fit, and no more.
BARE = replace(POISSON_C, fit=regression, fit_field=None, score=None, series=None)
OPEN = replace(BARE, domain=Domain(0, 4))


def study(target, *, seed=0, calibrator=POISSON_C, count=256, **settings):
    """One well, whose target is a function of its logs and a random generator."""
    random = np.random.default_rng(seed)
    logs = elastic_logs(random, count)
    well = well_of(f"W{seed}", logs, gr=target(logs, random))
    return Study.of([well], calibrator, target="gr", settings=settings)


def calibrated(*studies):
    return calibrations(studies, REQUEST, field=True)[-1]


def unrelated(logs, random):
    return red_noise(random, logs["vp"].size, 0.98)


def following(c, noise=0.3):
    def target(logs, random):
        signal = standard(logs["rho"] * (logs["vp"] - c * logs["vs"]))
        return signal + noise * red_noise(random, signal.size)

    return target


def test_unrelated_targets_are_warned_of_even_where_r_looks_good():
    records = [calibrated(study(unrelated, seed=seed)) for seed in range(100)]
    assert np.mean([abs(x.r) >= 0.4 for x in records]) > 0.15
    assert np.mean([not x.warnings for x in records]) <= 0.05
    assert np.mean(["does better" in x.evidence["verdict"] for x in records]) <= 0.05


def test_chance_for_a_white_target_is_that_of_a_regression_on_two_inputs():
    def white(logs, random):
        return random.normal(size=1000)

    levels = [calibrated(study(white, seed=seed, count=1000)).figures.chance for seed in range(8)]
    exact = np.sqrt(stats.beta(1, 997 / 2).isf(0.05))
    assert np.mean(levels) == pytest.approx(exact, rel=0.1)


@pytest.mark.parametrize("calibrator", [BARE, OPEN], ids=["searched", "refitted"])
def test_a_plugin_that_declares_only_its_fit_gets_the_same_checks(calibrator):
    ours, theirs = (
        calibrated(study(following(1.6), calibrator=each)) for each in (POISSON_C, calibrator)
    )
    assert theirs.interval == pytest.approx(ours.interval, abs=0.002)
    for key in ("r_chance", "gain_chance"):
        assert theirs.evidence[key] == pytest.approx(ours.evidence[key], abs=0.003)
    assert "does better than plain Ip" in theirs.evidence["verdict"]


def test_a_fit_that_is_no_search_for_the_best_r_is_resampled_and_refitted():
    def halfway(samples, options):
        return Fit(regression(samples, options).value / 2)

    one = study(following(1.6), calibrator=replace(BARE, fit=halfway))
    record = calibrated(one)
    assert not is_search(one)
    assert 0.7 < record.interval[0] < record.value < record.interval[1] < 0.9
    assert 0.2 < record.evidence["r_chance"] < 0.9


def test_the_interval_of_a_fit_without_a_target_covers_where_the_residual_wanders():
    wet_trend, covered = get_registry().calibrator("wet-trend-c"), []
    for random in map(np.random.default_rng, range(150)):
        trend, residual = (standard(random.normal(size=400).cumsum()) for _ in range(2))
        ip = 7000 + 500 * trend
        logs = {"depth": np.arange(400.0), "ip": ip, "is": (ip + 200 * residual) / 1.8}
        one = Study.of([well_of("A", logs)], wet_trend, settings={"sw_min": 0})
        covered.append(1.8 in well_interval(one, resamples=40))
    # Two random walks are the hardest case, in which the bootstrap alone covers half the time.
    assert np.mean(covered) >= 0.75


def test_a_fit_that_never_sees_the_surrogates_is_shown_as_untested():
    def prepare(samples, options):
        curves = POISSON_C.prepare(samples, options).curves
        return Samples(samples.well, samples.depth, {**curves, "copy": curves["target"]})

    def fit(samples, options):
        own = replace(samples, curves={**samples.curves, "target": samples["copy"]})
        return POISSON_C.fit(own, options)

    record = calibrated(study(following(1.6), calibrator=replace(OPEN, prepare=prepare, fit=fit)))
    assert "not tested against chance" in record.evidence["verdict"]


def test_a_gain_over_ip_is_claimed_only_beyond_chance():
    found = [calibrated(study(following(0, 1.0), seed=seed)).figures for seed in range(60)]
    assert np.mean([x.score > x.plain + 0.02 for x in found]) > 0.15
    assert np.mean([x.beats_plain for x in found]) <= 0.05


def test_the_verdict_of_a_field_follows_the_wells_left_out():
    agreeing = calibrated(*(study(following(1.6), seed=seed) for seed in range(3)))
    assert (agreeing.evidence["advice"], agreeing.warnings) == ("use", ())
    assert calibrated(study(following(1.6))).evidence["advice"] == "weak"

    at_odds = calibrated(study(following(0, 0.1)), study(following(1.7, 0.1), seed=1))
    assert abs(at_odds.r) > 0.6
    assert at_odds.figures.score == np.mean([x["agreement"] for x in at_odds.evidence["wells"]])
    assert at_odds.evidence["advice"] == at_odds.figures.verdict == "do not use"


def test_two_searches_of_one_crossplot_count_as_little_more_than_one_try():
    c, chi = (calibrated(study(unrelated, calibrator=each)) for each in (POISSON_C, CHI))
    elsewhere = calibrated(study(unrelated, seed=1))
    assert tries([c, c]) == 1
    assert tries([c, chi]) < 1.5
    assert tries([c, elsewhere]) > 1.8


def test_a_value_chosen_by_eye_is_tested_too():
    assert "no better than chance" in chosen(study(unrelated, seed=1), REQUEST, 1.4).warnings[-1]


def test_a_record_of_the_first_release_is_untested_and_never_to_be_used_as_it_is():
    record = calibrated(*(study(following(1.6), seed=seed) for seed in range(3)))
    added = ("advice", "r_blind", "r_chance", "gain_chance")
    old = replace(record, evidence={k: v for k, v in record.evidence.items() if k not in added})
    assert old.figures.score == pytest.approx(record.figures.score)
    assert (old.figures.verdict, old.figures.beats_plain) == ("weak", False)


def test_a_ranking_allows_for_how_many_indicators_were_tried():
    def ranked(seed, target):
        random = np.random.default_rng(seed)
        logs = elastic_logs(random, 256)
        pay = target(logs, random)
        rows, chance = score_indicators([FluidSamples(logs, pay < np.quantile(pay, 0.3))])
        (ip,) = (row for row in rows if row.name == "P impedance")
        expected = np.corrcoef(logs["vp"] * logs["rho"], pay < np.quantile(pay, 0.3))[0, 1]
        assert ip.r == pytest.approx(abs(expected))
        return max(row.r for row in rows) > chance

    assert ranked(0, following(1.4))
    assert sum(ranked(seed, unrelated) for seed in range(20)) <= 1


def at_angle(chi, noise):
    def target(logs, random):
        signal = standard(np.log(textbook_eei(logs, chi, k=0.25)))
        return signal + noise * red_noise(random, signal.size)

    return target


def field_of(angles, noise):
    wells = [
        study(at_angle(chi, noise), seed=seed, calibrator=CHI, form="ln", k=0.25)
        for seed, chi in enumerate(angles)
    ]
    return wells, [well_interval(well, resamples=100) for well in wells]


@pytest.mark.parametrize("centre", [20, 85])
def test_the_interval_of_a_field_is_students_t_on_its_wells(centre):
    angles = centre + np.array([-9.0, -2, 1, 10])
    wells, spans = field_of(angles, 0.0)
    span = field_interval(Study.joined(wells), [well.fit().value for well in wells], spans)
    expected = np.array(stats.t.interval(0.9, 3, centre, stats.sem(angles)))
    assert (span.low, span.high) == pytest.approx((expected + 90) % 180 - 90, abs=1e-3)


def test_wells_that_agree_by_luck_do_not_give_an_interval_of_no_width():
    (well,), (own,) = field_of([20], 0.7)
    span = field_interval(Study.joined([well] * 3), [well.fit().value] * 3, [own] * 3)
    assert own.width / 4 < span.width < own.width


def test_a_perfect_fit_is_settled_even_if_the_logs_are_one_long_wave():
    turn = np.linspace(0, np.pi, 200)
    logs = {"depth": np.arange(200.0), "ip": 7000 + 400 * np.cos(turn)}
    logs["is"] = 3500 + 300 * np.cos(2 * turn)
    well = well_of("A", logs, gr=logs["ip"] - 1.5 * logs["is"])
    span = well_interval(Study.of([well], POISSON_C, target="gr"), resamples=100)
    assert (span.low, span.high) == pytest.approx((1.5, 1.5), abs=1e-3)
