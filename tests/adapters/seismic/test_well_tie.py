from dataclasses import replace

import numpy as np
import pytest

from rpcore import MissingDataError, RpcoreWarning
from rpcore.physics import avo
from rpcore.physics.wavelets import ricker
from rpcore.seismic.time_depth import TimeDepth
from rpcore.well import Checkshot, Deviation, Log, WellData
from rpcore_adapters.opendtect import install
from rpcore_adapters.seismic import (
    logs_in_time,
    open_volume,
    tie_well,
    write_low_frequency_model,
    write_volume,
)
from rpcore_builtin.seismic.scatter import Scatter
from rpcore_db import Store
from support.host import run_script
from support.made_up import red_noise, textbook_eei, well_of

FINE = np.arange(1000.0, 2200.0)
Z = np.arange(900.0, 2400.0, 4)
DIP = 8.0 * np.arange(9)  # ms, along a line with a trace every 100 m


def layered():
    """Logs every millisecond of two-way time."""
    common, shear, dense = (red_noise(np.random.default_rng(n), FINE.size) for n in range(3))
    vp = 3000 * np.exp(0.04 * common + 1e-4 * (FINE - 1600))
    vs, rho = vp / 2 * np.exp(0.04 * shear), 2.3 * np.exp(0.015 * dense)
    return {"depth": 1500 + np.cumsum(vp) / 2000, "vp": vp, "vs": vs, "rho": rho}


LOGS = layered()


def well_at(name, trace, late=0.0):
    shot = Checkshot(LOGS["depth"][::109], FINE[::109] + DIP[trace] - late)
    well = well_of(name, LOGS, gr=textbook_eei(LOGS, 30) / 100)
    return replace(well, checkshot=shot, x=1000.0 + 100 * trace, y=500.0)


def write_line(path, traces):
    n = np.arange(len(traces))
    write_volume(path, traces, z=Z, inline=1, crossline=n + 1, x=1000 + 100 * n, y=500 + 0 * n)
    return path


def stack(angle, wavelet):
    rocks = np.array([LOGS[role] for role in ("vp", "vs", "rho")])
    spikes = avo.zoeppritz(avo.Layer(*rocks[:, :-1]), avo.Layer(*rocks[:, 1:]), angle).real
    trace = wavelet.convolve(np.pad(spikes, 100))
    return np.array([np.interp(Z - dip, 900.5 + np.arange(trace.size), trace) for dip in DIP])


def store_wells(*wells):
    with Store("rpcore.db") as store:
        for well in wells:
            store.save_well(well)


def test_time_follows_the_sonic_between_checkshots_and_stops_at_their_end():
    relation = TimeDepth.of(well_at("A", 0))
    np.testing.assert_allclose(relation.time_at(LOGS["depth"][1:-1]), FINE[1:-1], atol=0.15)
    assert np.isnan(relation.time_at([LOGS["depth"][0] - 1, LOGS["depth"][-1] + 1])).all()


def test_a_vertical_checkshot_goes_through_the_deviation_and_the_datum():
    md = np.array([0.0, 4000.0])
    log = Log("GR", md, np.ones(2))
    shot = Checkshot(np.array([0.0, 1500.0]), np.array([0.0, 1000.0]), "tvdss")
    slant = Deviation(md, md * 0 + 60, md * 0, md / 2, md * 0.866, md * 0)
    well = WellData("S", (log,), checkshot=shot, deviation=slant, datum=30)
    assert TimeDepth.of(well).time_at(1560) == pytest.approx(500)
    with pytest.raises(MissingDataError, match="datum"):
        TimeDepth.of(replace(well, datum=None))
    with pytest.warns(RpcoreWarning, match="vertical"):
        assert TimeDepth.of(replace(well, deviation=None)).time_at(780) == pytest.approx(500)


def test_logs_in_time_keep_the_band_and_gaps_and_do_not_alias():
    depth = np.arange(0, 1000, 0.1)  # a metre is a millisecond
    slow, quick = (np.sin(2 * np.pi * hertz * depth / 1000) for hertz in (30, 220))
    log = Log("GR", depth, np.where(abs(depth - 900) < 20, np.nan, 50 + slow + quick), role="gr")
    well = WellData("W", (log,), checkshot=Checkshot(depth[[0, -1]], depth[[0, -1]]))
    table = logs_in_time(well, ["gr"])
    expected = 50 + np.sin(2 * np.pi * 0.03 * table["twt"])
    np.testing.assert_allclose(table["gr"][20:200], expected[20:200], atol=0.01)
    assert np.isnan(table["gr"][abs(table["twt"] - 900) < 18]).all()


@pytest.mark.parametrize(("polarity", "sign"), [("normal", 1), ("reverse", -1)])
def test_a_tie_finds_the_shift_and_scale_that_were_put_in(tmp_path, polarity, sign):
    volume = open_volume(write_line(tmp_path / "s.sgy", sign * 5000 * stack(0, ricker(25, 1))))
    tie = tie_well(well_at("A", 3, late=7), volume, {"polarity": polarity})
    assert (tie.given.shift, tie.warnings) == (7, ())
    assert tie.given.r > 0.99
    assert tie.given.scale == pytest.approx(5000, rel=0.03)


def test_extraction_finds_the_phase_and_size_of_the_wavelet(tmp_path):
    true = ricker(30, 1).rotated(40)
    volume = open_volume(write_line(tmp_path / "s.sgy", 5000 * stack(0, true)))
    found = tie_well(well_at("A", 3, late=7), volume, extract=True).extracted
    assert found.phase == pytest.approx(40, abs=6)
    assert found.shift == pytest.approx(7, abs=0.5)
    expected = 5000 * np.interp(found.wavelet.times, true.times, true.amplitudes)
    np.testing.assert_allclose(found.wavelet.amplitudes, expected, atol=500)


@pytest.mark.filterwarnings("ignore::rpcore.RpcoreWarning")
def test_unrelated_traces_seldom_beat_chance_and_short_windows_are_doubted(tmp_path):
    ties = []
    for seed in range(30):
        noise = ricker(25, 4).convolve(np.random.default_rng(seed).normal(size=(1, Z.size)))
        volume = open_volume(write_line(tmp_path / f"{seed}.sgy", noise))
        ties.append(tie_well(well_at("A", 0), volume, {"start": 1200, "end": 1450}))
    assert sum(tie.given.r > tie.given.chance for tie in ties) <= 4
    assert np.median([tie.given.r / tie.given.chance for tie in ties]) > 0.5
    assert all("too short to judge the tie" in tie.warnings[0] for tie in ties)


def test_a_model_has_no_step_where_one_log_ends(tmp_path):
    def uniform(name, trace, value, samples):
        log = Log("IP", LOGS["depth"][:samples], np.full(samples, value), role="ip")
        return replace(well_at(name, trace), logs=(log,))

    template = open_volume(write_line(tmp_path / "s.sgy", np.ones((9, Z.size))))
    wells = [uniform("A", 0, 4000.0, 1200), uniform("B", 8, 9000.0, 500), WellData("C")]
    with pytest.warns(RpcoreWarning, match="Skipped C"):
        assert write_low_frequency_model(wells, "ip", template, tmp_path / "m.sgy") == ["A", "B"]
    model = open_volume(tmp_path / "m.sgy").read()[[0, 4, 8]]
    np.testing.assert_allclose(model[:, (Z > 1004) & (Z < 2196)].T / [4000, 6000, 9000], 1, 1e-5)
    assert np.isnan(model[:, Z < 996]).all()


def test_angle_stacks_become_an_eei_cube_that_matches_a_blind_well(cli, tmp_path):
    store_wells(well_at("A", 0, late=6), well_at("B", 8), well_at("Blind", 4))
    cli("calibrate", "chi", "--target", "gr", "--well", "A", "--name", "shale")
    stacks = []
    for n, angle in enumerate((5, 13, 21), 1):
        write_line(f"{n}.sgy", -800 * stack(angle, ricker(30, 1)))
        stacks += ["--input", f"stack{n}={n}.sgy", "--set", f"angle{n}={angle}"]
    cli("compute", "projection", *stacks, "--calibration", "shale", "--output", "chi.sgy")
    tie = "tie 1.sgy --well A --angle 5 --polarity reverse --extract-wavelet w.csv --figure t.png"
    assert cli(*tie.split(), "--json").json["extracted"]["shift"] == pytest.approx(6, abs=0.5)
    picks = "".join(f"1 {n + 1} {1500 + dip}\n" for n, dip in enumerate(DIP))
    (tmp_path / "top.txt").write_text(f"# Inline Crossline Z\n{picks}", encoding="ascii")
    model = "shale --like chi.sgy --well A --well B --shift A=6 --horizon top.txt --output m.sgy"
    cli("low-frequency", *model.split())
    invert = "--input seismic=chi.sgy --input model=m.sgy --set wavelet=w.csv --output eei.sgy"
    cli("compute", "model-inversion", *invert.split(), "--set", "polarity=reverse")

    compare = "shale --well Blind --json --figure a.png --output a.csv --overwrite"
    before, after = (cli("along-well", f, *compare.split()).json for f in ("m.sgy", "eei.sgy"))
    print(before, after)
    assert after["r"] > 0.9
    assert after["rms_difference"] < 0.65 * before["rms_difference"]
    assert abs(after["bias"]) < 10
    cli("time-logs", "shale", "vp", "--well", "A", "--shift", 6, "--output", "t.csv")
    depth, time, *_ = np.genfromtxt("t.csv", delimiter=",", skip_header=1).T
    np.testing.assert_allclose(np.interp(depth, LOGS["depth"], FINE), time, atol=0.15)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("tie s.sgy --well Bare", "no checkshot"),
        ("tie s.sgy --well Far", "coordinate system"),
        ("tie s.sgy --well A --angles 5 15", "stack already"),
        ("tie s.sgy --well A --at 7 7", "no trace at inline 7"),
        ("tie s.sgy --well A --start 1500 --end 1520", "too few"),
        ("tie s.sgy --well A --domain depth", "two-way time"),
        ("tie s.sgy --well A --extract-wavelet s.sgy --overwrite", "also an input"),
        ("time-logs vp --well A --step 0 --output t.csv", "must be positive"),
        ("compute intercept-gradient --input gather=g.sgy --output a.sgy", "cannot be an angle"),
    ],
)
def test_mistakes_name_their_cause(cli, command, message):
    store_wells(well_at("A", 0), replace(well_at("Far", 0), x=9e5), well_of("Bare", LOGS))
    write_line("s.sgy", stack(0, ricker(25, 1)))
    write_volume("g.sgy", np.ones((3, Z.size)), z=Z, inline=1, crossline=1, offset=[10, 30, 900])
    assert message in cli(*command.split(), fails=True).err


def test_in_the_host_a_time_slice_equals_that_of_the_volume(cli, tmp_path):
    a, noise = np.random.default_rng(0).normal(size=(2, 9, Z.size)).astype(np.float32)
    cubes = {"Intercept": a, "Gradient": noise - 2 * a}
    inputs = [f"--input={k.lower()}={write_line(f'{k}.sgy', v)}" for k, v in cubes.items()]
    cli("compute", "fluid-factor", *inputs, "--input-set", "local", "--output", "f.sgy")
    install(tmp_path / "host")
    for sample in (3, 200):
        script, wanted = tmp_path / "host/ex_fluid_factor_local.py", (sample, sample + 1)
        found = run_script(script, cubes, z_range=wanted)["Fluid factor"]
        np.testing.assert_array_equal(found[:, 0], open_volume("f.sgy").read()[:, sample])
    script = tmp_path / "host/ex_recursive_inversion.py"
    assert np.isnan(run_script(script, {"Seismic": a / 50}, z_range=(9, 10))["Impedance"]).all()


def test_the_volve_gather_gives_its_intercept_gradient_and_angle(cli, data):
    gather = data / "volve/volve_15_9_19A_gather.sgy"
    outputs = [f"--output={name}={name}.sgy" for name in ("intercept", "gradient")]
    cli("compute", "intercept-gradient", f"--input=gather={gather}", "--set=min_angle=5", *outputs)
    a, b = (open_volume(f"{name}.sgy").read()[0] for name in ("intercept", "gradient"))
    assert (a[625], b[625]) == pytest.approx((0.020042, -0.064878), abs=1e-6)
    scatter = Scatter.of(a[500:676], b[500:676])
    assert scatter.angle == pytest.approx(67.9, abs=0.05)
    assert scatter.correlation == pytest.approx(-0.75, abs=0.005)


def test_volve_ties_roughly_and_says_so(cli, data):
    from rpcore_adapters.wells import add_wells, import_checkshot, import_deviation

    volve = data / "volve"
    with Store("rpcore.db") as store:
        add_wells(store, [volve / "15_9-19.csv"], name="19A")
        import_deviation(store, "19A", volve / "volve_path_15_9-19_A.txt")
        import_checkshot(store, "19A", volve / "volve_checkshot_15_9_19A.txt")
    options = "--well 19A --angles 5 15 --wavelet ricker:20 --json"
    tie = cli("tie", volve / "volve_15_9_19A_gather.sgy", *options.split()).json
    assert (tie["start"], tie["end"]) == pytest.approx((2480, 2767), abs=4.5)
    assert tie["r"] == pytest.approx(0.6, abs=0.03)
    assert tie["shift"] == pytest.approx(10, abs=1)
    assert tie["other_polarity"]["shift"] == pytest.approx(-14, abs=1.5)
    assert "too short to judge the tie" in tie["warnings"][0]
    assert "does not confirm the polarity" in tie["warnings"][1]
