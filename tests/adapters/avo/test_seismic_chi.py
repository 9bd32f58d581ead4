"""χ on the recorded seismic. The synthetic stacks are made here, apart from rpcore's own traces."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from rpcore.fitting.records import Request
from rpcore.logs import WHOLE_WELL, WellLogs
from rpcore.physics.stacking import full_stack_chi, projection_weights
from rpcore.physics.wavelets import ricker
from rpcore.seismic.seismic_chi import seismic_calibrations, seismic_study
from rpcore.seismic.time_depth import TimeDepth
from rpcore.well import Checkshot
from rpcore_adapters import wells
from rpcore_adapters.anomalies.columns import chosen_columns
from rpcore_adapters.seismic import open_volume, write_volume
from rpcore_db import Store
from support.made_up import elastic_logs, red_noise, textbook_eei, well_of

ANGLES = (10, 20, 30)
X = np.sin(np.radians(ANGLES)) ** 2
Z = np.arange(1900.0, 2400.0, 2.0)


def in_time(name, logs, **place):
    """The well, hung from 2000 ms, and its two-term stacks at K and a Ricker wavelet of 25 Hz."""
    depth, vp, vs, rho = (logs[key] for key in ("depth", "vp", "vs", "rho"))
    time = 2000 + np.append(0, np.cumsum(1000 * np.diff(depth) * (1 / vp[1:] + 1 / vp[:-1])))
    k = (vs.mean() / vp.mean()) ** 2
    square = (np.pi * 0.025 * (Z[:, None] - (time[1:] + time[:-1]) / 2)) ** 2
    a, b = (
        ((1 - 2 * square) * np.exp(-square)) @ np.diff(np.log(log)) / 2
        for log in (vp * rho, vp * vs ** (-8 * k) * rho ** (-4 * k))
    )
    stacks = np.where((time[0] <= Z) & (time[-1] >= Z), a + b * X[:, None], np.nan)
    return replace(well_of(name, logs), checkshot=Checkshot(depth, time), **place), stacks


def study_of(well, stacks, target):
    live, recorded = np.isfinite(stacks[0]), np.full((2, Z.size), np.nan)
    recorded[::-1, live] = np.polyfit(X, stacks[:, live], 1)
    options = {"wavelet": ricker(25, 0.5), "k": None, "angles": ANGLES}
    return seismic_study(
        WellLogs(well), TimeDepth.of(well), Z, recorded, target, options, WHOLE_WELL
    )


@pytest.fixture(scope="module")
def qsi(data):
    table = pd.read_csv(data / "qsi/qsiwell2.csv").query("2100 <= DEPTH <= 2400")
    names = {"depth": "DEPTH", "vp": "VP", "vs": "VS", "rho": "RHO", "sw": "SWE"}
    table = table.dropna(subset=list(names.values()))
    return in_time("Q", {role: table[name].to_numpy() for role, name in names.items()})


@pytest.mark.parametrize(
    ("fault", "chi", "r_at_logs_chi"),
    [
        (lambda stacks: stacks, 27.0, 0.752),
        (lambda stacks: stacks * [[1], [1], [1.2]], 33.2, 0.746),
        (lambda s: s - X[:, None] * (s[2] - s[0]) / (X[2] - X[0]) / 2, 45.5, 0.658),
    ],
    ids=["exact", "far stack too strong", "gradient halved"],
)
def test_unbalanced_stacks_move_chi_away_from_that_of_the_logs(qsi, fault, chi, r_at_logs_chi):
    well, stacks = qsi
    request = Request(target="sw", interval=WHOLE_WELL, settings={})
    (record,) = seismic_calibrations([study_of(well, fault(stacks), "sw")], request, field=True)
    found = record.evidence["seismic"]
    assert record.options["k"] == pytest.approx(0.20945, rel=1e-3)
    assert (record.value, found["logs_chi"]) == pytest.approx((chi, 27.0), abs=0.5)
    assert (record.r, found["r_at_logs_chi"]) == pytest.approx((0.752, r_at_logs_chi), abs=0.005)
    assert found["gradient_r"] > 0.99


@pytest.mark.parametrize(
    ("level", "chi", "r", "r_at_logs_chi"), [(0.3, 20.8, 0.664, 0.647), (1.0, 11.3, 0.484, 0.339)]
)
def test_noise_pulls_chi_towards_that_of_the_full_stack(qsi, level, chi, r, r_at_logs_chi):
    well, stacks = qsi
    random, size = np.random.default_rng(0), level * np.sqrt(np.nanmean(stacks**2))
    clean = study_of(well, stacks, "sw")
    (samples,), found = clean.samples, []
    for _ in range(300):
        b, a = np.polyfit(X, size * random.normal(size=(3, len(samples))), 1)
        terms = {"intercept": samples["intercept"] + a, "gradient": samples["gradient"] + b}
        noisy = [replace(samples, curves={**samples.curves, **terms})]
        fit = clean.refit(noisy)
        found.append([fit.value, fit.r, clean.score(27.0, noisy)[0]])
    assert np.mean(found, axis=0)[0] == pytest.approx(chi, abs=0.5)
    assert np.mean(found, axis=0)[1:] == pytest.approx((r, r_at_logs_chi), abs=0.012)


def test_the_stack_weights_and_their_noise_gain():
    assert projection_weights(ANGLES, 20).round(3).tolist() == [-0.594, 0.177, 1.357]
    equal = full_stack_chi(ANGLES)
    assert round(equal, 2) == 7.54
    assert np.ptp(projection_weights(ANGLES, equal)) < 1e-12
    gains = [np.linalg.norm(projection_weights(ANGLES, chi)) for chi in (0, equal, 20, 45, 90)]
    assert np.round(gains, 3).tolist() == [1.024, 0.572, 1.492, 3.939, 6.386]


def test_any_projection_of_stacks_prints_its_weights_and_its_noise_gain(cli):
    for angle in ANGLES:
        write_volume(
            f"{angle}.sgy", np.full((2, Z.size), 0.01 * angle), z=Z, inline=1, crossline=[1, 2]
        )
    said = cli("compute", "projection", *STACKS, "--set=chi=20", "--output=p.sgy").err
    assert "weights are -0.594, 0.177, 1.357. The noise gain is 1.49" in said


STACKS = [f"--stack={angle}={angle}.sgy" for angle in ANGLES]
COMMAND = "calibrate", "seismic-chi", "--target", "gr", *STACKS


def field(*, delay=0, gain=1.0, gradient=True):
    """Three wells whose gamma ray follows EEI at 40°, and their stacks in the working folder."""
    random, traces = np.random.default_rng(3), []
    with Store("rpcore.db") as store:
        for number, name in enumerate("ABC"):
            logs = elastic_logs(random, 2400)
            logs["gr"] = 80 + 150 * np.log(textbook_eei(logs, 40) / 6900) + red_noise(random, 2400)
            well, stacks = in_time(name, logs, x=1000.0 + 500 * number, y=2000.0)
            store.save_well(well)
            stacks = np.nan_to_num(stacks if gradient else np.tile(stacks[1], (3, 1)))
            traces.append(stacks + 0.02 * stacks.std() * random.normal(size=stacks.shape))
    place = {"inline": 1, "crossline": [1, 2, 3], "x": [1000, 1500, 2000], "y": 2000}
    for angle, stack in zip(ANGLES, np.transpose(traces, (1, 0, 2)), strict=True):
        write_volume(f"{angle}.sgy", gain * stack, z=Z + delay, overwrite=True, **place)
    return np.transpose(traces, (1, 0, 2))


def test_good_stacks_give_the_chi_of_the_logs_and_it_drives_only_the_projection(cli):
    stacks = field()
    done = cli(*COMMAND, "--name", "shale", "--figure", "chi.png", "--json")
    *each, whole = done.json
    assert [x["well"] for x in each] == ["A", "B", "C"]
    assert whole["value"] == pytest.approx(40, abs=2)
    assert whole["interval"][0] < whole["value"] < whole["interval"][1]
    assert (whole["evidence"]["advice"], whole["warnings"]) == ("use", [])
    assert "the gradient adds to the full stack" in cli("calibrations", "show", "shale").out

    inputs = [f"--input=stack{n}={angle}.sgy" for n, angle in enumerate(ANGLES, 1)]
    cli("compute", "projection", *inputs, "--calibration", "shale", "--output", "p.sgy")
    weights = whole["evidence"]["seismic"]["weights"]
    assert_allclose(open_volume("p.sgy").read(), np.tensordot(weights, stacks, 1), atol=1e-6)
    on_logs = "compute", "eei", "--well", "A", "--calibration", "shale", "--output", "a.csv"
    assert "calibrates projection" in cli(*on_logs, fails=True).err
    model = "low-frequency", "shale", "--like", "10.sgy", "--well", "A", "--output", "m.sgy"
    assert "intercept" in cli(*model, fails=True).err


def test_the_projection_takes_the_angles_that_were_calibrated_on(cli):
    near, _, far = field()
    two = "--stack=30=30.sgy", "--stack=10=10.sgy"
    whole = cli(*COMMAND[:4], *two, "--name", "two", "--resamples", 0, "--json").json[-1]
    expected = np.tensordot(whole["evidence"]["seismic"]["weights"], [near, far], 1)
    command = "compute", "projection", "--calibration", "two", "--output", "p.sgy", "--overwrite"
    by_role = "--input=stack1=10.sgy", "--input=stack2=30.sgy"
    for inputs in (two, by_role):
        assert "no longer" not in cli(*command, *inputs).err
        assert_allclose(open_volume("p.sgy").read(), expected, atol=1e-6)
    assert "no longer" in cli(*command, *by_role, "--set=angle2=35").err
    assert "own polarity" in cli(*command, *two, "--polarity=reverse", fails=True).err


def test_a_new_checkshot_makes_the_result_stale(cli):
    field()
    cli(*COMMAND, "--well", "A", "--name", "shale", "--resamples", 0)
    with Store("rpcore.db") as store:
        assert store.calibration("shale").stale == ()
        well = store.well("A")
        store.save_well(
            replace(well, checkshot=replace(well.checkshot, time=well.checkshot.time + 4))
        )
        assert store.calibration("shale").stale == ("the time-depth relation has changed in A",)


def test_the_shift_and_the_polarity_are_stated_and_never_searched_for(cli):
    field(delay=8, gain=-300)
    shifts = [f"--well-shift={well}=8" for well in "abc"]
    stated = cli(*COMMAND, *shifts, "--polarity", "reverse", "--json").json[-1]
    assert (stated["value"], stated["r"]) == (pytest.approx(40, abs=2), pytest.approx(1, abs=0.06))
    assert stated["warnings"] == []
    flipped = cli(*COMMAND, *shifts, "--json").json[-1]
    assert flipped["r"] == pytest.approx(-stated["r"])
    assert "is the opposite of the logs' synthetic" in flipped["warnings"][0]
    unshifted = cli(*COMMAND, "--polarity", "reverse", "--json").json[-1]
    assert abs(unshifted["r"]) < 0.5
    assert "does not tie" in unshifted["warnings"][0]
    assert "no well 'D'" in cli(*COMMAND, "--well-shift=D=8", fails=True).err


@pytest.mark.parametrize(("polarity", "sign"), [("normal", 1), ("reverse", -1)])
def test_a_projection_says_if_its_sign_is_not_that_of_the_calibration(cli, polarity, sign):
    field(gain=sign)
    cli(*COMMAND, "--polarity", polarity, "--name", "shale", "--resamples", 0)
    said = cli("compute", "projection", *STACKS, "--calibration=shale", "--output=p.sgy").err
    assert ("has the opposite sign" in said) == (sign < 0)


def test_a_figure_that_cannot_be_drawn_is_refused_before_anything_is_stored(cli):
    field()
    assert "must end in .png" in cli(*COMMAND, "--figure=chi.jpg", fails=True).err
    with Store("rpcore.db") as store:
        assert not store.calibrations()


def test_stacks_with_no_gradient_in_them_show_no_gain(cli):
    field(gradient=False)
    whole = cli(*COMMAND, "--json").json[-1]
    found = whole["evidence"]["seismic"]
    assert found["gradient_r"] < found["gradient_chance"]
    assert "the wells confirm nothing in it" in found["conclusion"]
    assert "adds to" not in found["conclusion"]


def test_a_well_needs_only_its_target_and_a_checkshot(cli):
    field()
    with Store("rpcore.db") as store:
        first, second = store.wells(["A", "B"])
        store.save_well(replace(first, logs=tuple(x for x in first.logs if x.role != "vs")))
        store.save_well(replace(second, checkshot=None))
    done = cli(*COMMAND, "--json")
    assert "Skipped B for gr" in done.err
    assert done.json[0]["value"] == pytest.approx(40, abs=4)
    assert "could not be tested" in done.json[0]["evidence"]["verdict"]
    assert list(done.json[-1]["evidence"]["seismic"]["gradient_r_by_well"]) == ["C"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (COMMAND[:4], "needs the seismic"),
        (("calibrate", "seismic-chi", *STACKS), "needs --target"),
        (("calibrate", "chi", *COMMAND[2:]), "reads only logs"),
        ((*COMMAND, "--scenario", "gas"), "takes none of"),
        ((*COMMAND, "--start", 2.1, "--end", 2.3), "outside the seismic or the window"),
    ],
)
def test_what_cannot_be_calibrated_on_seismic_is_refused(cli, arguments, message):
    field()
    assert message in cli(*arguments, fails=True).err


def test_the_volve_gather_shows_no_gain_over_its_stack(cli, data):
    volve = data / "volve"
    with Store("rpcore.db") as store:
        wells.add_wells(store, [volve / "15_9-19.csv"], name="19A")
        wells.import_deviation(store, "19A", volve / "volve_path_15_9-19_A.txt")
        wells.import_checkshot(store, "19A", volve / "volve_checkshot_15_9_19A.txt")
    options = "--angles 5 35 --start 2484 --end 2764 --well-shift 19A=10 --set wavelet=ricker:20"
    gather = volve / "volve_15_9_19A_gather.sgy"
    done = cli(*COMMAND[:4], "--gathers", gather, *options.split(), "--json")
    (record,) = done.json
    found = record["evidence"]["seismic"]
    assert record["value"] == pytest.approx(13, abs=2)
    assert (record["r"], found["r_stack"]) == pytest.approx((-0.60, -0.58), abs=0.02)
    assert round(found["stack_chi"], 1) == 7.7
    assert found["gradient_r"] == pytest.approx(0.16, abs=0.05)
    assert record["evidence"]["r_chance"] >= 0.45  # random phases alone reach about 0.47
    assert "shows no gain over its full stack" in done.err


def test_poseidon_has_no_usable_chi_for_vp_vs_although_its_logs_do(cli, data):
    folder = data / "poseidon-stacks"
    with Store("rpcore.db") as store:
        wells.add_wells(store, sorted(folder.glob("*.las")))
        for name in store.well_names():
            wells.import_checkshot(store, name, folder / f"{name}_checkshot.csv")
    files = {12: "near", 24: "mid", 36: "far"}
    stacks = [f"--stack={angle}={folder / name}.sgy" for angle, name in files.items()]
    options = "--polarity reverse --start 2650 --set wavelet=ricker:20 --set k=0.25 --resamples 0"
    done = cli(*COMMAND[:2], "--target=vpvs", "--target=ip", *stacks, *options.split(), "--json")
    ratio, ip = (x for x in done.json if x["well"] is None)
    found = ratio["evidence"]["seismic"]
    assert found["logs_chi"] == pytest.approx(45, abs=1)
    assert (round(found["logs_r"], 2), round(found["r_at_logs_chi"], 2)) == (1.00, 0.19)
    assert abs(ratio["r"]) == pytest.approx(0.24, abs=0.015)
    assert ratio["evidence"]["advice"] == "do not use"
    assert "no usable χ for Vp/Vs, although the logs have one" in done.err
    # Two of the wells look usable alone, but they do not outlive their field's failure.
    assert "weak" in {x["evidence"]["advice"] for x in done.json if x["target"] == ratio["target"]}
    with Store("rpcore.db") as store:
        offered = [x.label for x in chosen_columns(store, ())[1] if not isinstance(x, str)]
    assert offered == [ip["name"]]
    assert (ip["value"], ip["r"]) == (pytest.approx(8, abs=3), pytest.approx(0.57, abs=0.01))
    by_well = {"Boreas1": 0.45, "Poseidon1": -0.08, "Poseidon2": 0.28, "Proteus1": 0.26}
    assert found["gradient_r_by_well"] == pytest.approx(by_well, abs=0.03)
