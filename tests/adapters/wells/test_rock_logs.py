"""Derived logs, substitution, the dry-rock c and ranking, through the command line."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from rpcore.ranking import FluidSamples, score_indicators
from rpcore_db import Store
from support.made_up import write_csv

TRUE_C = 2.4
FLUIDS = {"brine": (2.8, 1.09), "oil": (0.94, 0.78), "gas": (0.06, 0.25)}
GIVEN = [
    f"--set={name}_{quantity}={value}"
    for name, values in FLUIDS.items()
    for quantity, value in zip(("modulus", "density"), values, strict=True)
]


def sand(fluid="brine"):
    """A quartz sand whose dry (Vp/Vs)² is `TRUE_C`, by Gassmann's equation as printed."""
    random, (stiffness, density) = np.random.default_rng(0), FLUIDS[fluid]
    phi = random.uniform(0.18, 0.3, 300)
    mu = 25 * (1 - phi / 0.38) * random.uniform(0.9, 1.1, 300)
    dry = (TRUE_C - 4 / 3) * mu
    k = dry + (1 - dry / 37) ** 2 / (phi / stiffness + (1 - phi) / 37 - dry / 37**2)
    rho = 2.65 * (1 - phi) + density * phi
    velocities = {"vp": 1e3 * np.sqrt((k + 4 / 3 * mu) / rho), "vs": 1e3 * np.sqrt(mu / rho)}
    return {"depth": 2000 + 0.5 * np.arange(300), **velocities, "rho": rho, "phi": phi}


def stored(name="A"):
    with Store("rpcore.db") as store:
        return store.well(name)


@pytest.fixture
def wet(cli):
    write_csv("A.csv", sand(), sw=np.ones(300), vsh=np.zeros(300), gr=np.linspace(20, 120, 300))
    cli("wells", "add", "A.csv")


def test_the_fluid_table(cli):
    flags = "--temperature 150 --pressure 21.16 --salinity 84000 --gas-gravity 0.56 --api 42"
    found = cli("fluids", *flags.split(), "--gor", "max", "--json").json
    table = [[found[name][key] for key in ("density", "modulus")] for name in FLUIDS]
    assert_allclose(table, [[0.99022, 2.5057], [0.64907, 0.35293], [0.0984, 0.043029]], rtol=5e-5)
    assert found["conditions"]["gor"] == pytest.approx(97.58, abs=0.005)
    assert found["oil"]["velocity"] == pytest.approx(737.4, abs=0.05)
    at_depth = cli("fluids", "--depth", 2150, "--set", "gas_saturation=0.1", "--json").json
    assert at_depth["conditions"]["pressure"] == pytest.approx(21.16, abs=0.005)
    assert at_depth["gas"]["modulus"] < at_depth["mixture"]["modulus"] < 1


def test_a_wet_well_gives_its_gas_logs_a_fluid_chi_and_a_ranking(cli, wet):
    assert "throughout" in cli("calibrate", "chi", "--target", "sw", fails=True).err
    (done,) = cli("substitute", "gas", "--set", "gas_saturation=1", *GIVEN, "--json").json
    assert (done["substituted"], done["impossible"]) == (300, 0)
    for role in ("vp", "vs", "rho"):
        assert_allclose(stored().roles("gas")[role].values, sand("gas")[role], rtol=1e-7)
        assert_allclose(stored().roles()[role].values, sand()[role], rtol=1e-8)

    both = "--scenario", "in-situ", "--scenario", "gas"
    (chi,) = cli("calibrate", "chi", "--target", "sw", *both, "--name", "fluid", "--json").json
    assert chi["r"] > 0.9
    ranked = cli("rank", "--scenario", "gas", "--by", "roc", "--figure", "r.png", "--json").json
    areas = {row["name"]: row["roc_area"] for row in ranked["indicators"]}
    assert areas["fluid"] > areas["P impedance"] > areas["Shear modulus"]
    assert areas["Shear modulus"] == pytest.approx(0.5, abs=0.01)


def test_the_attribute_substitutes_as_the_command_does(cli, wet):
    settings = "--set", "gas_saturation=1", *GIVEN
    cli("compute", "fluid-substitution", "--well", "A", *settings, "--output", "gas.csv")
    found = pd.read_csv("gas.csv")
    assert_allclose(found["vp"], sand("gas")["vp"], rtol=1e-7)
    assert_allclose(found["dry_c"], TRUE_C, rtol=1e-6)


def test_shale_stays_and_an_impossible_rock_is_undefined_and_counted(cli):
    logs, vsh = sand(), np.repeat([0.0, 0.8], [250, 50])
    logs["vp"][:7], logs["vs"][:7] = 1500, 1100
    write_csv("A.csv", logs, sw=np.ones(300), vsh=vsh)
    cli("wells", "add", "A.csv", "--unit", "VSH=v/v")
    outcome = cli("substitute", "gas", *GIVEN, "--json")
    assert [outcome.json[0][key] for key in ("substituted", "unchanged", "impossible")] == [
        243,
        50,
        7,
    ]
    assert "7 samples imply an impossible dry rock" in outcome.err
    vp = stored().roles("gas")["vp"].values
    assert np.isnan(vp[:7]).all()
    assert_allclose(vp[250:], logs["vp"][250:])


def test_hydrocarbon_in_place_must_be_named(cli):
    write_csv("A.csv", sand("gas"), sw=np.zeros(300), vsh=np.zeros(300))
    cli("wells", "add", "A.csv")
    for command in (["substitute", "brine"], ["calibrate", "dry-c"]):
        assert "--set hydrocarbon=" in cli(*command, *GIVEN, fails=True).err
    (found,) = cli("calibrate", "dry-c", *GIVEN, "--set", "hydrocarbon=gas", "--json").json
    assert (found["attribute"], found["value"]) == ("fluid-term", pytest.approx(TRUE_C))


def test_a_derived_log_keeps_its_parameters_and_never_replaces_a_measured_one(cli, wet):
    settings = "--set", "gr_clean=20", "--set", "gr_shale=120"
    assert "still serves" in cli("derive", "shale-volume", "--method", "stieber", *settings).err
    well, index = stored(), np.linspace(0, 1, 300)
    assert well.roles()["vsh"].mnemonic == "VSH"
    assert_allclose(well.log("VSH_DERIVED").values, index / (3 - 2 * index), atol=1e-8)
    assert well.log("VSH_DERIVED").derivation["gr_shale"] == 120
    assert "Rw" in cli("derive", "sw", "--curve", "rt=GR", fails=True).err


def test_a_fluid_calibration_on_predicted_shear_carries_a_warning(cli):
    logs = {role: values for role, values in sand().items() if role != "vs"}
    write_csv("A.csv", logs, sw=np.linspace(0.2, 1, 300))
    cli("wells", "add", "A.csv")
    cli("derive", "shear")
    assert_allclose(stored().roles()["vs"].values, (logs["vp"] - 1360) / 1.16)
    (found,) = cli("calibrate", "chi", "--target", "sw", "--resamples", 0, "--json").json
    assert any("cannot reveal fluid" in text for text in found["warnings"])


def test_core_in_km_per_second_gives_c_and_its_trend(cli):
    clay, vs = np.linspace(0, 0.3, 21), np.linspace(2, 3, 21)
    write_csv("core.csv", {"vp": vs * np.sqrt(2.2 + clay), "vs": vs, "clay": clay})
    (found,) = cli("core-c", "core.csv", "--json").json
    assert found["value"] == pytest.approx(2.35)
    assert found["evidence"]["details"]["trend"]["clay"] == pytest.approx(1)
    assert "--column pressure=" in cli("core-c", "core.csv", "--pressure", 20, fails=True).err


def test_models_and_templates_are_listed_and_drawn(cli, tmp_path):
    assert "effective_pressure" in cli("models", "soft-sand").out
    lines = cli("template", "stiff-sand", "--porosity", 0.2, "--figure", "t.svg", "--json").json[
        "lines"
    ]
    assert [mark["sw"] for mark in lines[-1]["marks"]] == [1, 0.9, 0.5, 0]
    assert (tmp_path / "t.svg").stat().st_size


def test_the_published_substitutions_and_dry_c_of_qsi_well_2(cli, data):
    file = data / "qsi/qsiwell2_frm_facies.csv"
    table = pd.read_csv(file)
    cli("wells", "add", file, "--name", "A")
    settings = *GIVEN, "--set", "hydrocarbon=oil", "--set", "vsh_max=0.2"
    for fluid in FLUIDS:
        full = [] if fluid == "brine" else ["--set", f"{fluid}_saturation=1"]
        assert cli("substitute", fluid, *settings, *full, "--json").json[0]["substituted"] == 840
        for role, tolerance in (("vp", 0.01), ("vs", 0.01), ("rho", 1e-5)):
            published = table[f"{role}_FRM{fluid[0]}".upper()]
            assert_allclose(stored().roles(fluid)[role].values, published, rtol=0, atol=tolerance)
    (found,) = cli("calibrate", "dry-c", *settings, "--json").json
    spread = found["evidence"]["details"]["sand"]
    assert (round(found["value"], 3), found["samples"]) == (3.712, 840)
    assert (round(spread["p10"], 2), round(spread["p90"], 2)) == (3.20, 4.39)


@pytest.mark.parametrize(
    ("pressure", "published"),
    [(5, [4.85, 5.77, 4.83, 0.97]), (20, [3.94, 4.23, 3.83, 0.76]), (40, [3.67, 3.77, 3.51, 0.66])],
)
def test_the_indicator_coefficients_of_laboratory_sandstones(data, pressure, published):
    table = pd.read_csv(data / "sandstones/dry_and_saturated.csv").query(f"P_MPa == {pressure}")
    scales = {"vp": 1000, "vs": 1000, "rho": 1}
    cases = [
        FluidSamples(
            {role: scale * table[f"{role}_{state}"].to_numpy() for role, scale in scales.items()},
            np.full(len(table), state == "dry"),
        )
        for state in ("sat", "dry")
    ]
    found = {row.name: row.coefficient for row in score_indicators(cases)[0]}
    names = "Fluid term (c=2.333)", "Lambda-rho", "K minus mu", "P impedance"
    assert [round(found[name], 2) for name in names] == published


def test_the_velocity_ratios_of_clean_and_shaly_core(cli, data):
    (found,) = cli("core-c", data / "sandstones/dry_and_saturated.csv", "--json").json
    means = {
        row["group"]: round(row["mean_vpvs"], 3) for row in found["evidence"]["details"]["groups"]
    }
    assert (means["clean (no clay)"], means["shaly"]) == (1.502, 1.532)


def test_an_impossible_saturation_is_left_out_of_a_calibration_and_is_no_pay(cli):
    sw = np.repeat([0.2, 1.0], 150)
    logs = {role: np.where(sw < 1, sand("gas")[role], values) for role, values in sand().items()}
    write_csv("A.csv", logs, sw=np.where(np.arange(300) >= 280, -99, sw))
    write_csv("B.csv", {role: values[:280] for role, values in logs.items()}, sw=sw[:280])
    cli("wells", "add", "A.csv", "B.csv")
    spoilt, clean = cli("calibrate", "poisson-c", "--target", "SW", "--no-field", "--json").json
    assert (spoilt["value"], spoilt["evidence"]["excluded"]) == (clean["value"], {"impossible": 20})
    assert cli("rank", "--well", "A", "--json").json["hydrocarbon"] == 150


def test_a_scenario_is_not_used_outside_its_depths_or_for_dry_c(cli, wet):
    cli("substitute", "gas", "--base", 2050, *GIVEN)
    assert (
        "replaces the scenario gas (above 2050 m)"
        in cli("substitute", "gas", "--top", 2100, *GIVEN).err
    )
    chi = "calibrate", "chi", "--target", "gr", "--scenario", "in-situ", "--scenario", "gas"
    assert "changes nothing in above 2050 m" in cli(*chi, "--base", 2050, fails=True).err
    assert "as measured" in cli("calibrate", "dry-c", "--scenario", "gas", fails=True).err


def test_what_rests_on_a_changed_log_warns_at_each_use_until_it_is_made_again(cli):
    write_csv("A.csv", {role: values for role, values in sand().items() if role != "phi"})
    for command in (
        "wells add A.csv",
        "derive porosity",
        "derive sw --method wet",
        "substitute gas",
    ):
        cli(*command.split())
    chi = "calibrate", "chi", "--target", "sw", "--scenario", "in-situ", "--scenario", "gas"
    assert "have changed" not in cli(*chi, "--resamples", 0).err
    assert (
        "SW_DERIVED, the scenario gas"
        in cli("derive", "porosity", "--set", "fluid_density=1.1").err
    )
    for command in ((*chi, "--resamples", 0), ("rank", "--scenario", "gas")):
        assert "the scenario gas have changed" in cli(*command).err
    cli("derive", "sw", "--method", "wet")
    cli("substitute", "gas")
    assert "have changed" not in cli(*chi, "--resamples", 0).err


@pytest.mark.parametrize(
    ("curve", "message"),
    [
        ({"tvd": sand()["depth"] / 0.3048}, "--unit TVD=ft"),
        ({"sw": np.repeat([0.8, 80], 150)}, "part of it looks like a fraction"),
    ],
)
def test_a_curve_that_is_in_another_unit_than_it_seems_is_refused(cli, curve, message):
    assert message in cli("wells", "add", write_csv("A.csv", sand(), **curve), fails=True).err


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("rank --vsh-max 30", "from 0 to 1"),
        ("calibrate dry-c --zone A --zone B", "--zone is given twice"),
        ("report --output r.html --zone Hugn", "no zone 'Hugn'"),
    ],
)
def test_a_slip_that_would_pass_unnoticed_is_refused(cli, wet, command, message):
    assert message in cli(*command.split(), fails=True).err


def test_without_intervals_wells_are_not_said_to_agree(cli, wet):
    cli("wells", "add", "A.csv", "--name", "B")
    assert "not known whether" in cli("calibrate", "wet-trend-c", "--resamples", 0).out


def test_tops_take_their_unit_from_a_column_of_units(cli, wet, tmp_path):
    (tmp_path / "tops.csv").write_text("Well,Surface,MD,Unit\nA,Sand,6700,ft\nA,Shale,6900,ft\n")
    cli("zones", "import", "tops.csv")
    assert stored().zone("Sand").top == pytest.approx(2042.16)
