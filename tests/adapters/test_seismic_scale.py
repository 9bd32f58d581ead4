"""Lines, polygons and class statistics at the scale of a cube, and the gain of a projection."""

import json
import re
import warnings
from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

from rpcore import Interval, RpcoreError, RpcoreWarning
from rpcore.classification import PolygonSet
from rpcore.logs import WellLogs
from rpcore.physics.backus import backus_average, running_mean
from rpcore.scale import SeismicScale
from rpcore.seismic.upscaling import upscaled, with_errors
from rpcore.well import Deviation, Log, WellData
from rpcore_adapters import polygons, seismic, wells
from rpcore_adapters.recipes import make_recipe
from rpcore_db import Store
from support import stacks
from support.made_up import red_noise, well_of

LABELS = {"gas": "sw<0.5", "shale": "rest"}
# At 3000 m/s, a Gaussian that halves 30 Hz, in samples of 0.5 m.
WIDTH = np.sqrt(2 * np.log(2)) / (2 * np.pi * 30) * 1500 / 0.5


def thin_gas(seed):
    """Gas beds some metres thick. Vp is constant, so that time is in proportion to depth."""
    random, count = np.random.default_rng(seed), 6000
    gas = gaussian_filter1d(random.normal(size=count), 20) > 0.09
    return {
        "depth": 2000 + 0.5 * np.arange(count),
        "vp": np.full(count, 3000.0),
        "vs": 1500 * np.exp(0.15 * gas + 0.02 * red_noise(random, count)),
        "rho": 2.3 * np.exp(-0.08 * gas + 0.01 * red_noise(random, count)),
        "sw": np.where(gas, 0.2, 1.0),
    }


def blurred(logs):
    ip, vpvs = logs["vp"] * logs["rho"], logs["vp"] / logs["vs"]
    return {k: gaussian_filter1d(v, WIDTH) for k, v in (("ip", ip), ("vpvs", vpvs))}


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path / "rpcore.db") as opened:
        for seed, name in enumerate("ABC"):
            opened.save_well(well_of(name, thin_gas(seed)))
        yield opened


@pytest.fixture
def cubes(tmp_path):
    for role, trace in blurred(thin_gas(9)).items():
        path, z = tmp_path / f"{role}.sgy", np.arange(1000.0)
        seismic.write_volume(path, trace.reshape(6, -1), z=z, inline=1, crossline=np.arange(1, 7))
    return ["--input=ip=ip.sgy", "--input=vpvs=vpvs.sgy", "--output=out.sgy", "--overwrite"]


@pytest.mark.parametrize("inversion", ["", "made"])
@pytest.mark.parametrize("inclination", [0, 60])
def test_upscaling_halves_a_wave_at_the_top_of_the_band(inversion, inclination):
    depth = np.arange(0, 4000, 0.25)
    wave = np.sin(2 * np.pi * 40 * 2 * depth * np.cos(np.radians(inclination)) / 3000)
    logs = {"depth": depth, "vp": 3000 + 0 * depth, "rho": 2.3 * np.exp(0.05 * wave)}
    path = Deviation.from_angles([0, 4000], [inclination] * 2, [0, 0])
    well = upscaled(replace(well_of("A", logs), deviation=path), SeismicScale(40, inversion))
    kept = np.log(well.roles()["rho"].values / 2.3)[4000:-4000]
    assert kept.std() * np.sqrt(2) == pytest.approx(0.025, rel=0.02)


def test_upscaling_keeps_gaps_and_spreads_no_null_or_stray_depth():
    depth = np.append(np.arange(2000, 2200, 0.5), 1e9)
    rho = np.where(np.arange(depth.size) == 100, 9999, 2.3)
    logs = Log("VP", depth, 3000 + 0 * depth, role="vp"), Log("RHO", depth, rho, role="rho")
    found = upscaled(WellData("A", logs), SeismicScale(30)).roles()["rho"].values
    np.testing.assert_allclose(found, np.where(rho > 3, np.nan, 2.3))


def test_a_line_at_seismic_scale_is_unbiased_on_a_cube_and_knows_its_error(store):
    logs = thin_gas(9)
    wanted, found = gaussian_filter1d(logs["sw"], WIDTH), {}
    for band in (None, 30):
        record = wells.calibrate(store, "poisson-c", targets=["sw"], resamples=0, band=band)[-1]
        recipe = make_recipe(record.attribute, calibration=record, target_units=True)
        (estimate,) = seismic.compute_arrays(recipe, blurred(logs)).values()
        found[band] = record, estimate
    (plain, _), (scaled, estimate) = found.values()
    assert (scaled.value, scaled.name) == (plain.value, f"{plain.name}, up to 30 Hz")
    assert store.calibration(scaled.name).line == scaled.line
    assert np.polyfit(estimate, wanted, 1)[0] == pytest.approx(1, abs=0.03)
    assert np.sqrt(np.mean((estimate - wanted) ** 2)) == pytest.approx(scaled.line.error, rel=0.25)


def test_real_pay_needs_a_steeper_line_at_seismic_scale(data, tmp_path):
    interval = Interval(None, 2155, 2355)
    with Store(tmp_path / "qsi.db") as store:
        wells.add_wells(store, [data / "qsi/qsiwell2.csv"])
        plain, scaled = (
            wells.calibrate(store, "chi", targets=["sw"], interval=interval, band=band)[0]
            for band in (None, 35)
        )
        well = store.well("qsiwell2")
    roles, names = well.roles(), ("vp", "vs", "rho")
    depth, rows = roles["vp"].depth, interval.contains(well, roles["vp"].depth)
    # A mean over 25 m halves the amplitude near 35 Hz.
    smooth = backus_average(depth, *(roles[name].values for name in names), length=25)
    with warnings.catch_warnings(action="ignore"):
        recipe = make_recipe("eei", calibration=scaled, target_units=True)
    estimate = seismic.compute_arrays(recipe, dict(zip(names, smooth, strict=True)))["eei"]
    error = (estimate - running_mean(depth, roles["sw"].values, 25))[rows]
    assert scaled.line.slope / plain.line.slope == pytest.approx(1.8, abs=0.1)
    assert 0.5 * scaled.line.error < np.sqrt(np.mean(error**2)) < scaled.line.error


def test_too_short_an_interval_for_the_band_is_warned_of(store):
    scope = {"targets": ["sw"], "wells": ["A"], "resamples": 0, "band": 8}
    for base, is_short in ((2400, True), (4000, False)):
        (record,) = wells.calibrate(store, "poisson-c", interval=Interval(base=base), **scope)
        assert any("independent samples, too few" in x for x in record.warnings) == is_short


def test_polygons_at_seismic_scale_find_the_thin_gas_and_their_score_foretells_it(store):
    logs, recall = thin_gas(9), {}
    for band in (None, "8-30"):
        made = polygons.propose_polygon_set(
            store, "f", x="ip", y="vpvs", labels=LABELS, wells=["A", "B"], band=band
        )
        recall[band] = np.mean(made.classify(*blurred(logs).values())[logs["sw"] < 0.5] == 1)
        foretold = polygons.score_polygon_set(store, made, band=30).scores.recall[0]
        assert foretold == pytest.approx(recall[band], abs=0.12)
    assert recall[None] < 0.55
    assert recall["8-30"] > 0.75


def test_only_what_was_made_at_log_scale_is_warned_of_on_a_cube(cli, store, cubes):
    def warns(*words):
        return "made at log scale" in cli("compute", *words, *cubes).err

    fit = "calibrate", "poisson-c", "--target=sw", "--resamples=0", "--well=A", "--base=2500"
    cli(*fit, "--name=logs")
    assert "has an RMS error of" in cli(*fit, "--name=cube", "--band=30").out
    assert warns("poisson-impedance", "--calibration=logs", "--target-units")
    assert not warns("poisson-impedance", "--calibration=logs")
    assert not warns("poisson-impedance", "--calibration=cube", "--target-units")

    propose = "polygons", "propose", "f", "--x=ip", "--y=vpvs", "--label=gas=sw<0.5"
    uses = [(name, "--set=polygons=f") for name in ("classify", "class-probability")]
    cli(*propose, "--label=shale=rest")
    assert [warns(*use) for use in uses] == [True, True]
    said = cli("opendtect", "install", "scripts").err
    assert said.count("Warning: The polygon set 'f' was made at log scale") == 1
    assert "such as 'logs (target units)', were made at log scale" in said
    cli("polygons", "learn", "f", "--band=30")
    assert [warns(*use) for use in uses] == [True, False]
    cli(*propose, "--label=shale=rest", "--band=30", "--replace")
    assert [warns(*use) for use in uses] == [False, False]


@pytest.mark.parametrize("suffix", [".json", ".geojson"])
def test_the_scale_travels_in_format_1_which_also_opens_without_it(store, tmp_path, suffix):
    scale = SeismicScale(30, "far", tuple(map(tuple, 1e-4 * np.eye(3))))
    made = polygons.propose_polygon_set(store, "f", x="ip", y="vpvs", labels=LABELS, band=scale)
    polygons.write_polygon_set(made, tmp_path / f"f{suffix}")
    read = polygons.read_polygon_set(tmp_path / f"f{suffix}")
    assert read.scale == read.statistics_scale == scale
    document = json.loads(json.dumps(made.to_json()))
    assert document["format"] == 1
    del document["scale"], document["statistics_scale"]
    assert PolygonSet.from_json(document) == replace(made, scale=None, statistics_scale=None)


@pytest.mark.parametrize(
    ("band", "says"), [("0.03", "between 5 and 250"), ("nan", "no inversion 'nan'"), (1e9, "250")]
)
def test_a_band_that_is_none_is_refused(store, band, says):
    with pytest.raises(RpcoreError, match=says):
        wells.calibrate(store, "chi", targets=["sw"], band=band)


@pytest.mark.parametrize("signal", [1, 0])
def test_a_well_with_errors_is_as_like_its_logs_as_the_blind_inversion_is(tmp_path, signal):
    with stacks.project(tmp_path / "p.db") as store:
        inversion = seismic.invert(store, "ip", stacks.Survey(signal=signal).write(tmp_path))
        scale = inversion.cube_scale
        smooth = [upscaled(well, scale) for well in store.wells()]
    for name in ("ip", "vpvs"):
        blind = inversion.result(name).wells
        real = np.log([np.hstack([getattr(w, part) for w in blind]) for part in ("log", "result")])
        real = real[:, np.isfinite(real).all(axis=0)]
        versions = smooth, [with_errors(well, scale) for well in smooth]
        made = np.log([np.hstack([WellLogs(w).curve(name).values for w in v]) for v in versions])
        assert np.diff(made, axis=0).std() == pytest.approx(inversion.result(name).spread, rel=0.1)
        assert np.corrcoef(made)[0, 1] == pytest.approx(np.corrcoef(real)[0, 1], abs=0.15)
    assert (scale.gains[0][0] > 0.6) if signal else (scale.gains[0][0] < 0.2)


def test_probabilities_on_an_inverted_cube_carry_its_error_or_are_warned_of(tmp_path):
    files = {role: tmp_path / f"{role}.sgy" for role in ("ip", "vpvs")}
    scope = {"x": "ip", "y": "vpvs", "labels": {"sand": "vpvs<1.9", "shale": "rest"}}
    with stacks.project(tmp_path / "p.db") as store:
        inversion = seismic.invert(store, "ip", stacks.Survey().write(tmp_path), files, name="ø 1")
        stated, carried, lower = (
            polygons.propose_polygon_set(store, "f", band=band, **scope)
            for band in (inversion.band[1], "ø 1", 15)
        )

    def separation(made):
        sand, shale = (made.named(name).statistics for name in ("sand", "shale"))
        return (shale.mean_y - sand.mean_y) / np.hypot(sand.deviation_y, shale.deviation_y)

    assert separation(carried) < 0.8 * separation(stated)

    def doubts(made):
        with warnings.catch_warnings(record=True, action="always") as caught:
            recipe = make_recipe("class-probability", {"polygons": made})
            seismic.compute_volume(recipe, files, tmp_path / "p.sgy", overwrite=True)
        return " ".join(str(w.message) for w in caught if w.category is RpcoreWarning)

    assert "does not carry the blind error of the inversion ø 1" in doubts(stated)
    assert "made for a band up to 15 Hz" in doubts(lower)
    assert doubts(carried) == ""
    assert "Inverted by" in seismic.open_volume(tmp_path / "p.sgy").record


@pytest.mark.parametrize(
    ("file", "target", "chi", "interval", "gain"),
    [
        ("qsi/qsiwell2.csv", "sw", 18.1, Interval(None, 2155, 2355), 1.06),
        ("qsi/qsiwell2.csv", "vsh", 57.7, Interval(None, 2155, 2355), 0.83),
        ("volve/15_9-19.csv", "gr", 90, Interval(), 0.67),
        ("volve/15_9-19.csv", "phi", 15, Interval(), 1.22),
    ],
)
def test_the_gain_of_a_projection_on_real_wells(
    data, tmp_path, caplog, file, target, chi, interval, gain
):
    caplog.set_level("INFO", "rpcore")
    with (
        Store(tmp_path / "p.db") as store,
        warnings.catch_warnings(record=True, action="always") as caught,
    ):
        wells.add_wells(store, [data / file])
        record = wells.manual_calibration(store, "chi", chi, target=target, interval=interval)
        make_recipe("projection", {"angle1": 8, "angle2": 28}, calibration=record, store=store)
    warned = " ".join(str(warning.message) for warning in caught)
    found = re.search(r"the projection is ([\d.]+) times", warned + caplog.text)[1]
    assert float(found) == pytest.approx(gain, abs=0.03)
    assert ("Correct it with" in warned) == (abs(gain - 1) > 0.1)


def test_a_wrong_k_gives_a_gain_that_is_warned_of_until_it_is_removed(cli, store, tmp_path):
    for name, level in (("near", 1.0), ("far", 2.0)):
        traces, lines = np.full((2, 9), level), {"inline": 1, "crossline": [1, 2]}
        seismic.write_volume(tmp_path / f"{name}.sgy", traces, z=np.arange(9.0), **lines)
    cli("calibrate", "chi", "--target=sw", "--value=90", "--well=A", "--set=k=0.5", "--name=gi")
    command = (
        "compute",
        "projection",
        "--stack=2=near.sgy",
        "--stack=12=far.sgy",
        "--calibration=gi",
    )
    gain = float(re.search(r"--set gain=(\d\.\d+)", cli(*command, "--output=a.sgy").err)[1])
    # The gradient is nearly in proportion to K, which in this rock is about 0.29 at a gas top.
    assert gain == pytest.approx(0.29 / 0.5, abs=0.06)
    assert "Correct it" not in cli(*command, "--output=b.sgy", f"--set=gain={gain}").err
    plain, corrected = (seismic.open_volume(tmp_path / x).read() for x in ("a.sgy", "b.sgy"))
    np.testing.assert_allclose(corrected, plain / gain, rtol=1e-5)
