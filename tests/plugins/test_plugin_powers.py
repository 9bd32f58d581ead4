"""What a third party can declare: derived logs, lists of numbers, calibrators and its own roles."""

import json
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import rpcore_builtin
from rpcore import (
    Attribute,
    Calibrator,
    Derivation,
    Domain,
    Fit,
    InputSet,
    MissingDataError,
    Number,
    NumberList,
    Output,
    Recipe,
    Role,
    RpcoreError,
    RpcoreWarning,
    Trace,
    Window,
    get_registry,
    hookimpl,
    roles,
    units,
)
from rpcore.classification import PolygonSet
from rpcore.classification.axes import same_axis
from rpcore.curves import parse_curve
from rpcore.logs import WellLogs
from rpcore.plugin.registry import Registry
from rpcore.well import Log, WellData
from rpcore_adapters import wells
from rpcore_adapters.recipes import make_recipe, resolve_curve
from rpcore_adapters.seismic import compute_volume, write_volume
from rpcore_db import Store
from support.made_up import elastic_logs, well_of

LOGS = elastic_logs(np.random.default_rng(0), 200)
POWERS = NumberList("powers", "Powers", (1, 2), minimum=0, maximum=3, most=3)
POLYNOMIAL = Attribute(
    name="polynomial",
    label="Polynomial",
    description="A sum of powers of density.",
    inputs=(InputSet((roles.RHO,)),),
    parameters=(POWERS, Number("gain", "Gain", 1.0)),
    outputs=(Output("sum_of_powers", "Sum of powers"),),
    prepare=lambda setup: (
        lambda block: {
            "sum_of_powers": setup.values["gain"]
            * sum(block["rho"] ** p for p in setup.values["powers"])
        }
    ),
)
GAIN = Calibrator(
    name="gain",
    label="Gain",
    description="",
    attribute="polynomial",
    parameter="gain",
    inputs=POLYNOMIAL.inputs,
    domain=Domain(0, 4),
    fit=lambda samples, options: Fit(2.0, parameters={"powers": (0.5, 3.0)}),
)
RATIO = Derivation(
    log="shear",
    method="ratio",
    role=roles.VS,
    description="P velocity over a constant.",
    parameters=(Number("vpvs", "Vp/Vs", 2.0),),
    compute=lambda read, values: read(roles.VP) / values["vpvs"],
)


@pytest.fixture
def install(monkeypatch):
    """Put a plugin with these hooks beside the built-ins, and give the problems that it has."""

    def installed(**offers):
        hooks = {f"rpcore_{kind}": hookimpl(lambda x=x: x) for kind, x in offers.items()}
        plugins = {"builtin": lambda: rpcore_builtin, "mine": lambda: SimpleNamespace(**hooks)}
        registry = Registry(plugins)
        for name, value in vars(registry).items():
            monkeypatch.setattr(get_registry(), name, value)
        return registry.problems

    return installed


@pytest.fixture
def store(cli):
    with Store("rpcore.db") as opened:
        opened.save_well(well_of("A", {k: v for k, v in LOGS.items() if k != "vs"}))
        yield opened


def test_a_plugins_shear_predictor_is_a_method_like_ours(cli, store, install):
    assert install(derivations=[RATIO]) == []
    assert ("shear", "ratio") in [(x["log"], x["method"]) for x in cli("derive", "--json").json]
    assert "P velocity over a constant." in cli("derive").out
    cli("derive", "shear", "--method", "ratio", "--set", "vpvs=1.6")
    assert_allclose(store.well("A").roles()["vs"].values, LOGS["vp"] / 1.6)
    assert "predicted shear" in cli("compute", "elastic", "--well", "A", "--output", "a.csv").err
    assert cli("derive", "shear", "--json").json[0]["method"] == "mudrock"
    assert "no shear parameter 'vpvs'" in cli("derive", "shear", "--set", "vpvs=2", fails=True).err


def test_a_plugin_derives_a_log_of_its_own_with_constants_from_the_interval(cli, store, install):
    excess = Derivation(
        log="excess-density",
        method="mean",
        role=Role("excess", "Excess density"),
        description="",
        constants=lambda read, values: {"mean": float(read(roles.RHO).mean())},
        compute=lambda read, values: read(roles.RHO) - values["mean"],
    )
    install(derivations=[excess])
    cli("derive", "excess-density", "--base", LOGS["depth"][49])
    found = WellLogs(store.well("A")).curve("excess")
    assert_allclose(found.values, LOGS["rho"] - LOGS["rho"][:50].mean())


def test_a_derived_log_of_the_wrong_length_or_unit_is_noticed(store, install):
    short = replace(RATIO, method="short", compute=lambda read, _: read(roles.VP)[1:])
    kilometres = replace(RATIO, method="km", compute=lambda read, _: read(roles.VP) / 2000)
    install(derivations=[short, kilometres])
    with pytest.raises(RpcoreError, match="shear/short must read a log and give one value"):
        wells.derive(store, "shear", settings={"method": "short"})
    with pytest.warns(RpcoreWarning, match="look like km/s"):
        wells.derive(store, "shear", settings={"method": "km"})


def test_a_plugin_cannot_take_the_name_of_a_built_in_method(install):
    (problem,) = install(derivations=[replace(RATIO, method="mudrock")])
    assert "'mine' reuses" in problem


@pytest.mark.parametrize("given", ["0.5,3", "0.5, 3", "0.5 3", " [0.5; 3] ", np.array([0.5, 3])])
def test_a_list_of_numbers_is_read_however_it_is_written(given):
    assert POWERS.parse(given) == (0.5, 3.0)


@pytest.mark.parametrize(
    ("given", "complaint"),
    [
        ("", "takes 1 to 3 numbers, and got 0"),
        ("1 1 1 1", "got 4"),
        ("1,,2", "must be a number"),
        ([1, None], "must be a number"),
        ("1, 4", "out of range"),
        ("0,5; 1,5", "decimal mark"),
    ],
)
def test_a_wrong_list_of_numbers_is_refused(given, complaint):
    with pytest.raises(RpcoreError, match=complaint):
        POWERS.parse(given)


def test_a_list_of_numbers_survives_the_command_line_the_store_and_an_axis(cli, store, install):
    install(attributes=[POLYNOMIAL], calibrators=[GAIN])
    expected = LOGS["rho"] ** 0.5 + LOGS["rho"] ** 3
    cli("compute", "polynomial", "--well", "A", "--set", "powers=0.5,3", "--output", "a.csv")
    assert_allclose(np.loadtxt("a.csv", delimiter=",", skiprows=1)[:, 1], expected, rtol=1e-5)
    assert "1 2" in cli("attributes", "polynomial").out

    cli("calibrate", "gain", "--target", "vp", "--name", "mine", "--resamples", 0)
    recipe = make_recipe("polynomial", store=store, calibration="mine")
    assert_allclose(WellLogs(store.well("A")).compute(recipe)["sum_of_powers"], 2 * expected)

    axis = resolve_curve("polynomial(powers=0.5,3, gain=2)", store)
    assert axis == parse_curve(str(axis))
    document = json.dumps(PolygonSet("set", axis, parse_curve("vp")).to_json())
    assert same_axis(PolygonSet.from_json(json.loads(document)).x, axis)


SIZES = (Number(name, name, 1, minimum=0, integer=True) for name in ("samples", "traces"))


@pytest.mark.parametrize("context", [Window(*SIZES), Trace()])
def test_a_calibrator_with_a_target_needs_an_attribute_that_works_by_sample(
    store, install, context
):
    along = InputSet((roles.RHO,), name="along", context=context)
    untargeted = replace(GAIN, name="untargeted", target=False)
    (problem,) = install(
        attributes=[replace(POLYNOMIAL, inputs=(along,))], calibrators=[GAIN, untargeted]
    )
    assert all(words in problem for words in ("'mine'", "'gain'", "sample by sample"))
    assert "gain" not in get_registry().calibrators
    assert wells.calibrate(store, "untargeted", resamples=50)[0].value == 2

    both = replace(POLYNOMIAL, inputs=(along, *POLYNOMIAL.inputs))
    assert install(attributes=[both], calibrators=[GAIN]) == []
    assert wells.calibrate(store, "gain", targets=["vp"], resamples=0)[0].line is not None


def angle_well(angle, role=None):
    depth = np.arange(50.0)
    values = {"INTERCEPT": 0.1, "GRADIENT": -0.2, "ANGLE": angle}
    logs = [Log(name, depth, np.full(50, float(x))) for name, x in values.items()]
    return WellData("A", (*logs[:2], replace(logs[2], unit="deg", role=role)))


def from_angle(attribute):
    return make_recipe(attribute, input_set="angle-volume")


@pytest.mark.parametrize("role", [None, "angle"])
def test_an_angle_log_is_held_to_the_range_of_the_attributes_own_role(role):
    logs = WellLogs(angle_well(120, role))
    with pytest.raises(MissingDataError, match="impossible for Angle of incidence"):
        logs.compute(from_angle("projection"))
    expected = 0.1 * np.sqrt(3) / 2 + 0.2 / 2
    assert_allclose(logs.compute(from_angle("fluid-factor"))["fluid_factor"], expected)


def test_a_crossplot_angle_beyond_90_degrees_is_imported(cli, tmp_path):
    (tmp_path / "A.csv").write_text("DEPTH (m),PHI_X (deg)\n1000,120\n1001,121\n")
    cli("wells", "add", "A.csv", "--curve", "angle=PHI_X")
    with Store("rpcore.db") as store:
        assert_allclose(store.well("A").roles()["angle"].values, [120, 121])


def test_a_plugins_role_keeps_its_own_unit_when_another_has_its_name(install):
    radians = (units.Unit("radians"), units.Unit("deg", np.pi / 180))
    copy = replace(
        POLYNOMIAL,
        inputs=(InputSet((Role("angle", "Dip", "radians", radians),)),),
        prepare=lambda setup: lambda block: {"sum_of_powers": block["angle"]},
    )
    install(attributes=[copy])
    assert_allclose(WellLogs(angle_well(30)).compute(Recipe(copy))["sum_of_powers"], np.pi / 6)


@pytest.mark.filterwarnings("error::rpcore.RpcoreWarning")
@pytest.mark.parametrize("route", ["logs", "volumes"])
@pytest.mark.parametrize(
    ("attribute", "right", "wrong", "taken_for"),
    [("projection", 20, 65, "Crossplot angle"), ("fluid-factor", 65, 20, "Angle of incidence")],
)
def test_one_kind_of_angle_given_for_the_other_is_noticed(
    tmp_path, route, attribute, right, wrong, taken_for
):
    def compute(angle):
        if route == "logs":
            return WellLogs(angle_well(angle)).compute(from_angle(attribute))
        values = {"intercept": 0.1, "gradient": -0.2, "angle": angle}
        files = {role: tmp_path / f"{role}{angle}.sgy" for role in values}
        lines = {"inline": np.array([1, 1]), "crossline": np.array([1, 2])}
        for role, value in values.items():
            write_volume(files[role], np.full((2, 30), value, "f"), z=4.0 * np.arange(30), **lines)
        return compute_volume(from_angle(attribute), files, tmp_path / f"{angle}.sgy")

    compute(right)
    with pytest.warns(RpcoreWarning, match=f"typical of {taken_for}"):
        compute(wrong)
