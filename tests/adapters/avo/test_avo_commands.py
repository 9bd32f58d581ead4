"""`rpcore avo` and `rpcore avo-crossplot`."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from rpcore.physics.avo import sin2
from rpcore_adapters.avo import AvoCubes
from rpcore_adapters.seismic import open_volume, write_volume
from support.made_up import write_csv
from support.segy import make_cube, make_segy, noise

QSI_FLUIDS = {"brine": (2.8, 1.09), "oil": (0.94, 0.78), "gas": (0.06, 0.25)}


def test_top_heimdal_changes_class_with_its_fluid(cli, data, tmp_path):
    cli("wells", "add", data / "qsi/qsiwell2_frm_facies.csv", "--name", "A")
    given = ["--set=hydrocarbon=oil", "--set=vsh_max=0.2"]
    for name, (modulus, density) in QSI_FLUIDS.items():
        given += [f"--set={name}_modulus={modulus}", f"--set={name}_density={density}"]
    for fluid in QSI_FLUIDS:
        cli("substitute", fluid, *given, *[f"--set={fluid}_saturation=1"] * (fluid != "brine"))
    top = "avo", "--well", "A", "--depth", 2153
    done = cli(*top, "--json", "--figure", "avo.png")
    assert (done.err, (tmp_path / "avo.png").exists()) == ("", True)
    assert [
        (x["scenario"], round(x["intercept"], 4), round(x["gradient"], 4), x["class"],
         x["reversal"] and round(x["reversal"], 1), round(x["critical"], 1))
        for x in done.json
    ] == [
        ("in-situ", 0.0179, -0.1330, "2a", 21.2, 65.5),
        ("brine", 0.0429, -0.1028, "1", None, 61.6),
        ("oil", 0.0092, -0.1404, "2a", 14.7, 66.5),
        ("gas", -0.0218, -0.1582, "3", None, 68.7),
    ]  # fmt: skip
    in_situ = done.json[0]
    assert in_situ["samples"] == [196, 197]
    assert_allclose([*in_situ["upper"].values()], [2390.5, 938.1, 2.2680], rtol=6e-5)
    assert_allclose([*in_situ["lower"].values()], [2627.0, 1257.3, 2.1403], rtol=6e-5)

    short = cli(*top, "--window", 20, "--json").json[0]
    assert_allclose([short["intercept"], short["gradient"]], [-0.0115, -0.1040], atol=5e-5)
    assert short["class"] == "2b"
    assert "class 2a with 30 m on each side, but class 2b with 20 m" in cli(*top).out
    assert cli(*top, "--threshold", 0.01, "--json").json[0]["class"] == "1"


@pytest.fixture
def two_sands(cli, tmp_path):
    """A well with wet sands below 2000 m, all of which a substitution would change."""
    depth = np.arange(1900.0, 2200.0, 0.5)
    sand = depth >= 1990
    rocks = {"vp": (2900, 3200), "vs": (1300, 1800), "rho": (2.4, 2.25), "phi": (0.01, 0.25)}
    logs = {"depth": depth} | {k: np.where(sand, b, a) for k, (a, b) in rocks.items()}
    file = write_csv(
        tmp_path / "a.csv", logs, sw=np.ones(depth.size), vsh=np.where(sand, 0.05, 0.9)
    )
    cli("wells", "add", file, "--name", "A")
    return "--set=temperature=80", "--set=pressure=25"


def test_a_scenario_changes_only_the_rock_below_the_top(cli, two_sands):
    cli("substitute", "gas", *two_sands)
    wet, gas = cli("avo", "--well", "A", "--depth", 2000, "--json").json
    assert gas["upper"] == wet["upper"]
    assert gas["intercept"] < wet["intercept"] - 0.03


def test_a_scenario_made_for_other_depths_is_not_passed_off_as_a_fluid_effect(cli, two_sands):
    cli("substitute", "gas", *two_sands, "--top", 2100)
    assert "gas was not made for 1990-2020 m" in cli("avo", "--well", "A", "--depth", 1990).err


def test_two_typed_layers_need_no_project(cli, tmp_path):
    layers = "--upper", 4000, 2222, 2.3, "--lower", 2000, 1333, 2.3
    (found,) = cli("avo", *layers, "--json", "--figure", "top.svg").json
    assert (found["class"], round(found["gradient"], 3), found["critical"]) == ("4", 0.301, None)
    assert [path.name for path in tmp_path.iterdir()] == ["top.svg"]
    assert "either --well" in cli("avo", *layers[:4], fails=True).err


def test_the_trend_of_the_volve_gather_is_not_that_of_noise(cli, data):
    gather = data / "volve/volve_15_9_19A_gather.sgy"
    window = "--angles", 5, 35, "--start", 2000, "--end", 2700
    found = cli("avo-crossplot", "--gathers", gather, *window, "--json").json
    assert (found["samples"], found["warnings"]) == (176, [])
    assert (round(found["crossplot_angle"], 1), round(found["noise_angle"], 1)) == (67.9, 82.2)
    cubes = AvoCubes(gathers=gather, angles=(5, 35))
    a, b = (cubes.evaluate(term)[0, 500:676] for term in ("intercept", "gradient"))
    assert round(np.degrees(np.arctan(-(a @ b) / (a @ a))), 1) == 57.0  # what regression would say


A, ANGLES = 0.05 * noise(4, 5, 60), (8, 18, 30)
B = -2 * A + 0.01 * noise(4, 5, 60, seed=1)


def stacks(folder, factor=1.0):
    return {x: make_cube(folder / f"{x}.sgy", factor * (A + B * sin2(x))) for x in ANGLES}


def test_a_wells_background_says_how_little_it_rests_on(cli, data):
    cli("wells", "add", data / "qsi/qsiwell2.csv", "--name", "A")
    command = "avo-crossplot", "--well", "A"
    whole = cli(*command)
    assert (whole.err, "wet background, 68 samples" in whole.out) == ("", True)
    assert "unsteady" in cli(*command, "--top=2100", "--base=2400").err
    assert "fitted to the pay too" in cli(*command, "--top=2120", "--base=2260").err


def test_stacks_and_gathers_give_back_the_terms_that_made_them(tmp_path):
    gathers = np.stack([A + B * sin2(x) for x in (*ANGLES, 50)], axis=2)
    gathers[..., 3, :] = 9  # beyond the angles that are fitted
    inline, crossline, angle = np.indices(gathers.shape[:3]).reshape(3, -1)
    headers = {189: 100 + inline, 193: 300 + crossline, 37: np.take((*ANGLES, 50), angle)}
    for cubes in (
        AvoCubes(stacks(tmp_path, -250), polarity="reverse", scale=250),
        AvoCubes(gathers=make_segy(tmp_path / "g.sgy", gathers.reshape(-1, 60), headers)),
    ):
        assert cubes.angles == ANGLES
        assert_allclose(cubes.section("intercept", inline=102).values, A[2], atol=1e-6)
        assert_allclose(cubes.slice("gradient", z=40).values, B[..., 10], atol=1e-5)


def test_an_attribute_of_intercept_and_gradient_can_be_computed_from_stacks(cli, tmp_path):
    given = [f"--stack={angle}={path}" for angle, path in stacks(tmp_path, -250).items()]
    command = "compute", "fluid-factor", "--set=angle=30", "--output=f.sgy", "--polarity=reverse"
    cli(*command, *given, "--scale=250")
    expected = A / 2 + B * np.sqrt(3) / 2
    assert_allclose(open_volume("f.sgy").read(), expected.reshape(-1, 60), atol=1e-5)
    assert "only to --stack" in cli(*command, "--input=intercept=f.sgy", fails=True).err


def test_a_muted_far_stack_does_not_bend_the_gradient(tmp_path):
    files = stacks(tmp_path)
    make_cube(files[30], np.where(np.arange(60) < 20, 0, A + B * sin2(30)))
    assert_allclose(AvoCubes(files).evaluate("gradient"), B.reshape(-1, 60), atol=1e-5)


def test_a_crossplot_of_seismic_takes_a_window_and_a_wells_top(cli, tmp_path, two_sands):
    given = [f"--stack={angle}={path}" for angle, path in stacks(tmp_path, 100).items()]
    command = "avo-crossplot", *given, "--inline", 101, "--start", 40, "--end", 116, "--json"
    assert "not reflection coefficients" in cli(*command).err
    done = cli(*command, "--scale", 100, "--well", "A", "--interface", 1990, "--figure", "x.png")
    assert (done.json["samples"], "Warning" in done.err) == (5 * 20, False)
    assert done.json["crossplot_angle"] == pytest.approx(np.degrees(np.arctan(2)), abs=0.5)
    (top,) = done.json["interfaces"]
    expected = (2 * top["intercept"] + top["gradient"]) / np.sqrt(5)
    assert top["fluid_factor"] == pytest.approx(expected, abs=0.002)

    for term, values in (("intercept", A), ("gradient", B)):
        write_volume(
            f"{term}.sgy",
            values.reshape(-1, 60),
            z=4.0 * np.arange(60),
            inline=1,
            crossline=np.arange(20),
        )
    files = "--input=intercept=intercept.sgy", "--input=gradient=gradient.sgy"
    assert cli("avo-crossplot", *files, "--json").json["noise_angle"] is None


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--stack 8=8.sgy", "at least two angles"),
        ("--stack 0.1=8.sgy --stack 0.5=30.sgy", "in degrees"),
        ("--stack 8=8.sgy --stack 30=8.sgy", "two angles"),
        ("--stack 8.sgy", "12=near.sgy"),
        ("--gathers 8.sgy", "is a stack"),
        ("--stack 8=8.sgy --stack 30=30.sgy --start 900", "select no samples"),
        ("--stack 8=8.sgy --stack 30=30.sgy --zone Sand", "or else give --well"),
        ("--stack 8=8.sgy --stack 30=30.sgy --scale -1", "--scale must be above 0"),
        ("--input ip=8.sgy --polarity reverse", "only to --stack"),
    ],
)
def test_seismic_that_cannot_give_a_crossplot_is_refused(cli, tmp_path, arguments, message):
    stacks(tmp_path)
    assert message in cli("avo-crossplot", *arguments.split(), fails=True).err
