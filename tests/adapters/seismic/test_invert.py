"""`invert` on a made-up field, whose truth is known at a trace that has no well."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import butter, sosfiltfilt

from rpcore import RpcoreError, RpcoreWarning
from rpcore.well import Log
from rpcore_adapters.opendtect import install
from rpcore_adapters.seismic import apply_inversion, invert, open_volume
from rpcore_adapters.views.inversions import draw_blind_wells, draw_ties
from rpcore_db import Store
from support import stacks
from support.host import run_script
from support.stacks import ANGLES, FINE, WELLS, Survey, Z, project, well

SCORED = (Z >= 1170) & (Z <= 1830)
TRUTH = {"ip": lambda vp, vs, rho: vp * rho, "vpvs": lambda vp, vs, rho: vp / vs}
FLAGS = [word for angle in ANGLES for word in ("--stack", f"{angle:g}=stack{angle:g}.sgy")]


def error(path, curve="ip"):
    """The RMS error of the logarithm at the last trace, against its rock cut at 60 Hz."""
    true = sosfiltfilt(butter(4, 60, fs=2000, output="sos"), np.log(TRUTH[curve](*stacks.earth(4))))
    return np.sqrt(np.mean((np.log(open_volume(path).read(4)[0]) - true[::8])[SCORED] ** 2))


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Invert for Ip into ip.sgy, beside model.sgy and vpvs.sgy. Returns it and its warnings."""
    monkeypatch.chdir(tmp_path)

    def inverted(survey=None, made=None, traces=None, files=None, outputs=None, **options):
        written = (survey or Survey()).write(tmp_path, traces)
        outputs = outputs or {None: "ip.sgy", "model": "model.sgy", "sd": "sd.sgy"}
        with project("rpcore.db", made) as store, warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            chosen = {angle: written[angle] for angle in files or ANGLES}
            found = invert(store, "ip", chosen, outputs, overwrite=True, **options)
        return found, " ".join(str(warning.message) for warning in caught)

    return inverted


@pytest.mark.parametrize("method", ["bayesian", "coloured", "model-based"])
def test_each_method_beats_the_model_away_from_the_wells_and_says_by_how_much(run, method):
    found, said = run(method=method)
    ip = found.result("ip")
    assert not said
    assert error("ip.sgy") < 0.85 * error("model.sgy")
    assert ip.error / ip.model_error == pytest.approx(
        error("ip.sgy") / error("model.sgy"), rel=0.25
    )
    assert ip.verdict == "use"


def test_the_wavelets_have_each_stacks_scale_and_the_band_holds_nine_tenths(run):
    found, _ = run(Survey(gains=(1000, 3000, 400)), also=["vpvs"])
    assert_allclose(found.response.scales, [1000, 3000, 400], rtol=0.15)
    assert found.response.phase == 0
    true = sosfiltfilt(butter(4, 60, fs=2000, output="sos"), TRUTH["ip"](*stacks.earth(4)))[::8]
    ip, sd = (open_volume(name).read(4)[0] for name in ("ip.sgy", "sd.sgy"))
    assert 0.8 <= np.mean((np.abs(ip - true) < 1.645 * sd)[SCORED]) <= 0.98


def test_a_late_stack_and_a_wrong_checkshot_are_found_and_corrected(run):
    outputs = {"vpvs": "vpvs.sgy", "vpvs_model": "model.sgy"}
    run(outputs=outputs)
    right = error("vpvs.sgy", "vpvs")
    assert right < 0.9 * error("model.sgy", "vpvs")
    made = [well("A", early=10), *map(well, WELLS[1:])]
    found, said = run(Survey(late=(0, 0, 8)), made, outputs=outputs)
    assert [stack.shift for stack in found.stacks] == pytest.approx([0, 0, 8], abs=1)
    assert [tie.shift for tie in found.wells] == pytest.approx([10, 0, 0, 0], abs=1)
    assert "The stack at 32° is" in said
    assert error("vpvs.sgy", "vpvs") == pytest.approx(right, rel=0.05)


@pytest.mark.parametrize("early", [28, 45])
def test_a_datum_beyond_the_largest_shift_is_named_and_not_taken_for_polarity(run, early):
    made = [well(name, early=early) for name in WELLS]
    found, said = run(made=made)
    assert f"at a shift of +{early} ms: check its datum, or raise `max_shift`" in said
    assert "favour" not in said
    assert found.result("ip").verdict == "do not use"
    assert not run(made=made, max_shift=50)[1]


@pytest.mark.parametrize("gains", [(-1, 1, 1), (1, 1, -1)])
def test_one_reversed_stack_is_named_and_not_taken_for_a_shift(run, gains):
    found, said = run(Survey(gains=gains))
    assert "opposite in polarity" in said
    assert [stack.shift for stack in found.stacks] == pytest.approx([0, 0, 0], abs=2)
    assert found.result("ip").verdict != "use"
    assert error("ip.sgy") < error("model.sgy")


def test_a_spike_changes_neither_the_wavelets_nor_its_own_trace(run):
    run()
    clean, traces = open_volume("ip.sgy").read(), Survey().traces()
    traces[0, [0, 4], 120] = 80 * traces.std()
    assert run(traces=traces)[0].response.phase == 0
    assert_allclose(open_volume("ip.sgy").read(), clean, rtol=0.05)


def test_the_band_widens_beyond_the_logs_and_a_long_gap_is_undefined(run):
    def with_gap(made):
        gap = (FINE[stacks.LOGGED] > 1400) & (FINE[stacks.LOGGED] < 1600)
        return made.with_logs(replace(x, values=np.where(gap, np.nan, x.values)) for x in made.logs)

    run(made=[with_gap(well(name)) for name in WELLS])
    share = open_volume("sd.sgy").read(4)[0] / open_volume("ip.sgy").read(4)[0]
    assert np.isnan(share[(Z > 1410) & (Z < 1590)]).all()
    assert share[Z == 1960] > 1.1 * share[Z == 1880] > 1.1 * share[Z == 1800]


def test_a_sidetrack_is_left_out_with_its_well(run):
    alone = run()[0].result("ip").wells[0]
    twin = run(made=[*map(well, WELLS), replace(well("A"), name="A T2", x=1030.0)])[0]
    assert twin.result("ip").wells[0].error == pytest.approx(alone.error, rel=0.02)


def test_a_rotated_wavelet_is_found(run):
    found, _ = run(Survey(phase=-50))
    assert found.response.phase == pytest.approx(-50, abs=10)
    assert error("ip.sgy") < 0.8 * error("model.sgy")


def test_the_other_polarity_is_named_and_the_stated_one_is_used(run):
    reverse = Survey(gains=(-1000, -1000, -1000))
    found, said = run(reverse)
    assert "The wells favour reverse polarity" in said
    assert found.result("ip").verdict != "use"
    assert not run(reverse, polarity="reverse")[1]
    assert error("ip.sgy") < 0.8 * error("model.sgy")


def test_a_well_that_does_not_tie_is_named_and_does_not_shape_the_wavelets(run):
    traces = Survey().traces()
    traces[:, 3] = 5 * traces[:, 3, ::-1]
    found, said = run(traces=traces)
    assert [tie.is_tied for tie in found.wells] == [True, True, True, False]
    assert "D does not tie" in said
    assert_allclose(found.response.scales, 1000, rtol=0.2)


@pytest.mark.parametrize("seed", range(6))
def test_noise_is_called_nothing_and_gives_the_model(run, seed):
    found, said = run(Survey(signal=0, seed=seed))
    assert "adds nothing" in said
    assert found.result("ip").verdict == "do not use"
    assert found.result("ip").error == found.result("ip").model_error
    assert_array_equal(open_volume("ip.sgy").read(), open_volume("model.sgy").read())


def test_a_blind_well_is_predicted_as_by_an_inversion_that_never_had_it(run):
    blind = next(w for w in run()[0].result("ip").wells if w.well == "D")
    run(wells=WELLS[:3])
    expected = open_volume("ip.sgy").read(3)[0][np.searchsorted(Z, blind.start) :]
    assert_allclose(blind.result, expected[: blind.result.size], rtol=1e-3)


def test_one_well_has_no_blind_test_and_says_so(run):
    found, said = run(wells=["A"])
    assert "No blind test was possible" in said
    assert (
        found.to_json()["r"] is found.to_json()["error"] is found.to_json()["model_error"] is None
    )
    assert error("ip.sgy") < error("model.sgy")


def test_one_stack_and_no_shear_give_ip_alone(run):
    made = [well(name, shear=None) for name in WELLS]
    found, said = run(made=made, files=ANGLES[:1])
    assert not said
    assert [result.name for result in found.results] == ["ip", "rho"]
    assert error("ip.sgy") < 0.85 * error("model.sgy")
    assert "One stack holds no AVO" in run(files=ANGLES[:1], also=["is"])[1]
    with pytest.raises(RpcoreError, match="needs a shear log"):
        run(made=made, outputs={"is": "is.sgy"})


def test_short_shear_logs_leave_the_ties_whole_and_vpvs_undefined_far_from_them(run):
    made = [well("A", shear=None), *(well(name, shear=slice(900, None)) for name in WELLS[1:])]
    found, _ = run(made=made, outputs={"ip": "ip.sgy", "vpvs": "vpvs.sgy"})
    assert all(tie.seismic.shape[1] > 165 for tie in found.wells)
    assert [w.well for w in found.result("vpvs").wells] == ["B", "C", "D"]
    ip, vpvs = (open_volume(name).read(4)[0] for name in ("ip.sgy", "vpvs.sgy"))
    assert np.isfinite(ip[SCORED]).all()
    assert np.isnan(vpvs[Z < 1450]).all()
    assert np.isfinite(vpvs[(Z > 1600) & SCORED]).all()


def test_a_muted_far_stack_is_no_gradient_and_widens_the_band(run):
    outputs = {"vpvs": "vpvs.sgy", "vpvs_sd": "sd.sgy", "vpvs_model": "model.sgy"}
    traces = Survey().traces()
    traces[1:, 4, Z < 1500] = 0
    traces[:, 4, Z < 1100] = 0
    run(traces=traces, outputs=outputs)
    assert error("vpvs.sgy", "vpvs") < error("model.sgy", "vpvs")
    share = open_volume("sd.sgy").read(4)[0] / open_volume("vpvs.sgy").read(4)[0]
    assert np.isnan(share[Z < 1100]).all()
    assert share[Z == 1300] > 1.1 * share[Z == 1700]


def test_a_time_curve_or_a_hung_sonic_log_serves_for_a_checkshot(cli, run):
    timed, hung = (replace(well(name), checkshot=None) for name in "AB")
    depth = timed.logs[0].depth
    timed = timed.with_logs([Log("TWT", depth, FINE[stacks.LOGGED] / 1000, unit="s")])
    made = [timed, hung, well("C")]
    assert "Skipped B" in run(made=made)[1]
    cli("wells", "hang", "B", "--depth", hung.logs[0].depth[700], "--time", 1500)
    found = cli("invert", "ip", *FLAGS, "--json").json
    assert [(w["well"], w["tied"]) for w in found["wells"]] == [(name, True) for name in "ABC"]
    assert [w["shift"] for w in found["wells"]] == pytest.approx([0, 0, 0], abs=1)
    gap = (depth > 1700) & (depth < 1800)
    with Store("rpcore.db") as store:
        store.save_well(
            timed.with_logs([Log("VP", depth[~gap], timed.logs[0].values[~gap], role="vp")])
        )
    assert "has a gap from" in cli("wells", "hang", "A", "--depth", 1600, "--time", 1300).err
    assert (
        "impossible velocity"
        in cli("wells", "hang", "B", "--depth", 1500, "--time", 1.5, fails=True).err
    )
    assert (
        "within the log" in cli("wells", "hang", "B", "--depth", 9e2, "--time", 9e2, fails=True).err
    )
    assert "--replace" in cli("wells", "hang", "C", "--depth", 2e3, "--time", 1500, fails=True).err


def test_a_calibration_is_a_result_and_several_come_from_one_pass(cli, run):
    run()
    cli("calibrate", "chi", "--target", "vpvs", "--value", 30, "--name", "My angle")
    outputs = "chi.sgy", "ip=a.sgy", "vpvs=b.sgy", "rho=c.sgy", "fluid-term(c=2.2)=f.sgy"
    written = [word for output in outputs for word in ("--output", output)]
    found = cli("invert", "My angle", *FLAGS, *written, "--json").json
    assert found["name"] == "my_angle-bayesian"
    assert found["error"] < found["model_error"]
    cubes = "--input", "ip=a.sgy", "--input", "vpvs=b.sgy", "--input", "rho=c.sgy"
    cli("compute", "eei", "--calibration", "My angle", *cubes, "--output", "again.sgy")
    assert_allclose(open_volume("chi.sgy").read(), open_volume("again.sgy").read(), rtol=1e-5)
    ip, ratio = (open_volume(name).read() for name in ("a.sgy", "b.sgy"))
    assert_allclose(open_volume("f.sgy").read(), (ip**2 - 2.2 * (ip / ratio) ** 2) / 1e6, rtol=1e-4)
    assert "not a blind test" in cli("along-well", "a.sgy", "ip", "--well", "A").out


def test_it_is_stored_listed_applied_again_and_goes_stale(cli, run):
    run(name="First")
    cli("db", "copy", "copy.db")
    cli("--db", "copy.db", "inversions", "apply", "first", "--output", "again.sgy", "--threads", 1)
    assert_array_equal(open_volume("again.sgy").read(), open_volume("ip.sgy").read())
    assert [(x["name"], x["stale"]) for x in cli("inversions", "list", "--json").json] == [
        ("First", False)
    ]
    cli("zones", "add", "A", "Sand", 1500, 1600)
    assert not cli("inversions", "show", "First", "--json").json["stale"]
    with Store("rpcore.db") as store:
        store.save_well(well("B", early=4))
        store.remove_well("D")
    said = cli("inversions", "apply", "First", "--output", "is=is.sgy").err
    assert "the time-depth relation has changed in B; well D is gone" in said
    run(name="First")
    assert [x["superseded"] for x in cli("inversions", "list", "--all", "--json").json] == [
        True,
        False,
    ]


def test_other_stacks_must_be_like_those_that_were_tied(run, tmp_path):
    found, _ = run()
    with pytest.raises(RpcoreError, match="was made from stacks at 8°, 20°, 32°"):
        apply_inversion(found, "x.sgy", stacks={8: "stack8.sgy"})
    with pytest.warns(RpcoreWarning, match="is not the stack that"):
        apply_inversion(
            found, "z.sgy", stacks={8: "stack20.sgy", 20: "stack8.sgy", 32: "stack32.sgy"}
        )
    Survey(gains=(1000, 1000, 2000)).write(tmp_path)
    with pytest.warns(RpcoreWarning, match="are 2 times those"):
        apply_inversion(found, "x.sgy")
    Survey(gains=(1, 1, 1)).write(tmp_path)
    with pytest.raises(RpcoreError, match="times those"):
        apply_inversion(found, "y.sgy")


def test_the_host_and_compute_give_its_numbers_from_the_stacks_and_the_model(cli, run, tmp_path):
    models = {f"{name}_model": f"{name}_model.sgy" for name in ("ip", "vpvs", "rho")}
    run(outputs={"is": "is.sgy", **models}, name="Mine")
    files = {f"stack{n}": f"stack{angle:g}.sgy" for n, angle in enumerate(ANGLES, 1)} | models
    inputs = [word for item in files.items() for word in ("--input", "=".join(item))]
    cli("compute", "stack-inversion", "--set", "inversion=Mine", *inputs, "--output", "is=b.sgy")
    expected = open_volume("is.sgy").read()
    assert_allclose(open_volume("b.sgy").read(), expected, rtol=1e-5)

    with Store("rpcore.db") as store:
        done = install(tmp_path / "od", store=store)
    assert "Mine - S impedance" in done.entries
    (script,) = (path for path in done.scripts if "_mine_" in path.name)
    labels = "Stack 1", "Stack 2", "Stack 3", "P impedance model", "Vp/Vs model", "Density model"
    cubes = {
        k: open_volume(file).read()[None] for k, file in zip(labels, files.values(), strict=True)
    }
    assert_allclose(run_script(script, cubes, first=250)["S impedance"][0], expected, rtol=1e-5)


def test_blind_wells_share_a_scale_and_each_tie_keeps_its_own_scores(run):
    found, _ = run()
    draw_blind_wells(found, blind := Figure())
    assert len(blind.axes) > 1
    assert len({ax.get_xlim() for ax in blind.axes}) == 1
    draw_ties(found, ties := Figure())
    for ax, tie in zip(ties.axes, found.wells, strict=True):
        shown = [float(label.get_text().split()[-1]) for label in ax.get_xticklabels()]
        assert shown == pytest.approx(list(tie.stack_r), abs=0.0051)


def test_the_report_and_the_figure_show_it(cli, run, tmp_path):
    run(name="A $name$")
    cli("inversions", "show", "A $name$", "--figure", "blind.svg")
    assert (tmp_path / "blind.svg").stat().st_size > 10_000
    cli("report", "--output", "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert all(words in page for words in ("Inversion: A $name$", "Tie r", "left that well out"))


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["gr", *FLAGS], "cannot be computed from velocities"),
        (["ip"], "--stack"),
        (["ip", "--stack", "8=stack8.sgy", "--stack", "20=stack8.sgy"], "two angles"),
        (["ip", "--stack", "0.1=stack8.sgy", "--stack", "0.5=stack20.sgy"], "in degrees"),
        (["ip", *FLAGS, "--start", 1.2, "--end", 1.8], "are in ms"),
        (["ip", *FLAGS, "--method", "bayes"], "Did you mean 'bayesian'"),
        (["ip", *FLAGS, "--high-cut", 50], "too little to invert"),
        (["ip", *FLAGS, "--output", "stack8.sgy", "--overwrite"], "input"),
        (["ip", *FLAGS, "--output", "ip.zgy"], "SEG-Y"),
        (["ip", *FLAGS, "--output", "ip.sgy", "--inlines", 7, 9], "nline"),
        (["ip", *FLAGS, "--figure", "ip.doc"], ".png"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_stored(cli, tmp_path, words, cause):
    Survey().write(tmp_path)
    project("rpcore.db").close()
    assert cause in cli("invert", *words, fails=True).err
    assert cli("inversions", "list", "--json").json == []
