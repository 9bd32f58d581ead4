import csv
import json
import subprocess
import sys

import numpy as np
import pytest

from rpcore_adapters.wells import calibration_table
from rpcore_db import Store
from support.made_up import elastic_logs, red_noise, standard, textbook_eei, write_csv

QUICK = ("--resamples", 0)
WINDOW = ("--top", 2155, "--base", 2355)


@pytest.fixture
def logs(cli, tmp_path):
    """Wells A and B, whose Sw follows EEI at 20°, and C, which has no shear log."""
    wells = {}
    for seed, name in enumerate("ABC"):
        random = np.random.default_rng(seed)
        wells[name] = logs = elastic_logs(random, 400)
        logs["sw"] = 0.5 + 0.1 * standard(textbook_eei(logs, 20)) + 0.01 * red_noise(random, 400)
        logs["gr"] = 60 + 0.02 * logs["rho"] * (logs["vp"] - 1.9 * logs["vs"])
        write_csv(tmp_path / f"{name}.csv", {k: v for k, v in logs.items() if k + name != "vsC"})
    cli("wells", "add", "A.csv", "B.csv", "C.csv")
    return wells


def column(path, index=1):
    return np.genfromtxt(path, delimiter=",", skip_header=1)[:, index]


def test_a_well_that_lacks_a_curve_is_skipped_and_the_others_run(cli, logs):
    done = cli("calibrate", "chi", "--target", "sw", "--target", "GR", "--resamples", 50, "--json")
    assert [(x["target"], x["well"]) for x in done.json] == [
        (target, well) for target in ("sw", "GR") for well in ("A", "B", None)
    ]
    assert "Skipped C for sw: chi lacks vs" in done.err
    for record in done.json[:3]:
        assert record["interval"][0] < record["value"] < record["interval"][1]
        assert record["value"] == record["parameters"]["chi"] == pytest.approx(20, abs=1.5)
    assert cli("calibrations", "list", "--json").json == done.json


def test_a_calibration_applies_in_impedance_or_in_target_units(cli, logs):
    cli("calibrate", "poisson-c", "--target", "gr", "--well", "A", "--name", "lith", *QUICK)
    apply = ("compute", "poisson-impedance", "--well", "B", "--calibration", "lith")
    cli(*apply, "--output", "pi.csv")
    cli(*apply, "--target-units", "--output", "gr.csv")
    b = logs["B"]
    assert column("pi.csv") == pytest.approx(b["rho"] * (b["vp"] - 1.9 * b["vs"]), abs=1e-2)
    assert column("gr.csv") == pytest.approx(b["gr"], abs=1e-4)
    refused = cli(*apply, "--target-units", "--set", "c=1", "--output", "x.csv", fails=True)
    assert "does not hold with c changed" in refused.err


def test_a_rotation_c_is_never_taken_for_a_dry_rock_c(cli, logs):
    cli("calibrate", "poisson-c", "--target", "gr", "--well", "A", "--name", "lith", *QUICK)
    apply = ("compute", "fluid-term", "--well", "A", "--calibration", "lith", "--output", "x.csv")
    assert "calibrates poisson-impedance" in cli(*apply, fails=True).err


def test_recalibrating_adds_a_record_and_a_changed_zone_makes_it_stale(cli, logs):
    calibrate = (
        "calibrate",
        "poisson-c",
        "--target",
        "sw",
        "--well",
        "A",
        "--zone",
        "sand",
        *QUICK,
    )
    cli("zones", "add", "A", "Sand", 2010, 2040)
    cli(*calibrate)
    cli("zones", "add", "A", "Sand", 2010, 2050)
    name = "Fluid impedance, Sand, well A"
    used = cli(
        "compute", "poisson-impedance", "--well", "A", "--calibration", name, "--output", "x.las"
    )
    assert "is stale" in used.err
    cli(*calibrate)
    history = cli("calibrations", "history", name, "--json").json
    assert [(x["stale"], x["superseded"]) for x in history] == [(True, True), (False, False)]
    assert history[0]["samples"] < history[1]["samples"]


def test_a_chosen_value_is_stored_with_the_r_that_it_gives(cli, logs):
    (record,) = cli(
        "calibrate", "chi", "--target", "sw", "--well", "A", "--value", 35, "--json"
    ).json
    assert (record["method"], record["value"]) == ("manual", 35)
    a = logs["A"]
    assert record["r"] == pytest.approx(np.corrcoef(textbook_eei(a, 35), a["sw"])[0, 1])


def test_records_are_shown_compared_and_exported(cli, logs, tmp_path):
    made = cli("calibrate", "chi", "--target", "sw", "--name", "=fluid", *QUICK, "--json").json
    assert [x["name"] for x in made] == ["=fluid, well A", "=fluid, well B", "=fluid"]
    shown = cli("calibrations", "show", "=fluid").out
    assert all(part in shown for part in ("Each well left out", "Sensitivity", "plain Ip"))
    assert f"{made[1]['value']:.1f}°" in cli("calibrations", "compare", "--figure", "c.png").out
    assert (tmp_path / "c.png").read_bytes().startswith(b"\x89PNG")
    cli("calibrations", "export", "--output", "all.csv")
    rows = list(csv.DictReader((tmp_path / "all.csv").read_text(encoding="utf-8").splitlines()))
    assert rows[2]["name"] == "'=fluid"
    with Store("rpcore.db") as store:
        frame = calibration_table(store.calibrations())
    assert list(frame["value"]) == [float(x["value"]) for x in rows] == [x["value"] for x in made]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("chi",), "needs a target"),
        (("chii", "--target", "sw"), "Did you mean 'chi'"),
        (("chi", "--target", "nphi"), "no curve 'nphi'"),
        (("chi", "--target", "sw", "--well", "Z"), "no well 'Z'"),
        (("chi", "--target", "sw", "--zone", "Sand"), "no zone 'Sand'"),
        (("chi", "--target", "sw", "--top", 10, "--base", 20), "No sample in 10-20 m"),
        (("chi", "--target", "sw", "--set", "form=log"), "Choose from: eei, ln"),
        (("chi", "--target", "sw", "--exclude", "junk"), "spikes, washouts"),
        (("wet-trend-c", "--target", "sw"), "takes no target"),
    ],
)
def test_a_mistake_is_named_and_stores_nothing(cli, logs, arguments, message):
    assert message in cli("calibrate", *arguments, fails=True).err
    assert cli("calibrations", "list", "--json").json == []


def test_the_published_constants_of_qsi_well_2(cli, data):
    cli("wells", "add", data / "qsi/qsiwell2.csv")

    def found(method, *targets, settings=()):
        flags = [part for target in targets for part in ("--target", target)]
        return cli("calibrate", method, *flags, *settings, *WINDOW, *QUICK, "--json").json

    def rounded(records, digits):
        return [round(record["value"], digits) for record in records]

    chi = found("chi", "sw", "vsh")
    assert rounded(chi, 1) == [18.1, 57.7]
    assert [round(abs(record["r"]), 4) for record in chi] == [0.6061, 0.4340]
    constants = [chi[0]["parameters"][name] for name in ("vp0", "vs0", "rho0", "k")]
    assert constants == pytest.approx([2955.84, 1382.49, 2.19270, 0.218758], rel=5e-6)
    assert rounded(found("chi", "sw", "vsh", settings=("--set", "form=ln")), 1) == [18.6, 62.9]
    assert rounded(found("chi", "sw", "vsh", settings=("--set", "k=0.25")), 1) == [15.5, 48.7]
    elastic = found("chi", "bulk_modulus", "lambda_rho", "vpvs", "is", "mu_rho", "shear_modulus")
    assert rounded(elastic, 1) == [10.1, 16.9, 52.1, -45.7, -45.8, -51.3]
    c = found("poisson-c", "sw", "gr")
    assert rounded(c, 4) == [0.9672, 2.4634]
    assert [(x["samples"], round(abs(x["r"]), 4)) for x in c] == [(1312, 0.6120), (1312, 0.4498)]
    (wet,) = found("wet-trend-c")
    assert (wet["samples"], round(wet["value"], 4)) == (1074, 1.3646)


def test_the_poseidon_wells_calibrate_in_one_call_and_are_there_in_a_new_process(cli, data):
    cli("wells", "add", *sorted((data / "poseidon").glob("*.LAS")))
    made = cli("calibrate", "chi", "--target", "gr", *QUICK, "--json").json
    command = [sys.executable, "-m", "rpcore_adapters", "calibrations", "list", "--json"]
    assert json.loads(subprocess.run(command, capture_output=True, check=True).stdout) == made
    angles = [record["value"] for record in made if record["well"]]
    assert (len(angles), round(min(angles)), round(max(angles))) == (6, -3, 85)
    assert made[-1]["evidence"]["advice"] == "weak"


def test_gamma_ray_at_poseidon_is_predicted_on_blind_wells_in_the_seismic_band(cli, data):
    cli("wells", "add", *sorted((data / "poseidon").glob("*.LAS")))
    done = cli("calibrate", "chi", "--target", "gr", "--set", "form=reflectivity")
    assert "chi = 50° (90% interval: 14° to 87°)" in done.out
    assert "does better than plain Ip on wells left out: r is 0.48 against 0.13" in done.out
    assert "disagree with the others: Kronos 1.\nVerdict: use" in done.out


def test_a_value_is_rounded_to_its_interval_in_text_and_whole_in_json(cli, data):
    cli("wells", "add", data / "qsi/qsiwell2.csv")
    assert "c = 2.5 (90%" in cli("calibrate", "poisson-c", "--target", "gr", *WINDOW).out
    assert round(cli("calibrations", "list", "--json").json[0]["value"], 4) == 2.4634
