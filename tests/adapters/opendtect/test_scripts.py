"""The generated scripts, as subprocesses of the test host."""

import json
import struct
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

from rpcore import Gather, InversionParameter, PolygonSetParameter, Recipe, Sampling, get_registry
from rpcore_adapters.opendtect import install
from rpcore_adapters.recipes import describe_attribute
from support.host import RELEASES, Child, describe, encode, run_script, widgets
from support.polygons import example_set
from support.stacks import example_inversion

ATTRIBUTES = get_registry().attributes
FLUID_TERM = "ex_fluid_term_ip_is.py"
TYPICAL = {"vp": 3300, "vs": 1850, "rho": 2.25, "ip": 7400, "is": 4150, "phi": 0.22, "sw": 0.7}


def fluid_term(impedances, c=2.333):
    p, s = (np.asarray(values, float) for values in impedances.values())
    return (p**2 - c * s**2) / 1e6


def made_up(role, random, shape):
    span = role.typical or role.possible
    middle = TYPICAL.get(role.name) or (span and (2 * span[0] + span[1]) / 3)
    noise = random.uniform(-1, 1, shape)
    return (middle * (1 + 0.01 * noise) if middle else 0.05 * noise + role.positive).astype("f4")


@pytest.mark.parametrize("name", ATTRIBUTES)
def test_each_default_script_agrees_with_the_attribute_on_arrays(scripts, tmp_path, name):
    attribute, settings, values = ATTRIBUTES[name], {}, {}
    for parameter in attribute.parameters:
        if isinstance(parameter, PolygonSetParameter):
            settings[parameter.name] = example_set()
            values[parameter.label] = str(tmp_path / "set.json")
            (tmp_path / "set.json").write_text(json.dumps(example_set().to_json()))
        if isinstance(parameter, InversionParameter):
            settings[parameter.name] = example_inversion()
            values[parameter.label] = str(tmp_path / "inversion.json")
            (tmp_path / "inversion.json").write_text(json.dumps(example_inversion().to_document()))
    recipe, random = Recipe(attribute, settings), np.random.default_rng(0)
    inputs = recipe.attribute.input_set(attribute.inputs[0].name)
    arrays = {role.name: made_up(role, random, (3, 3, 130)) for role in inputs.roles}
    offered = [output.name for output in attribute.outputs_of(attribute.inputs[0])]
    computation = recipe.prepare(inputs, offered, Sampling(4.0))
    expected = computation.on_arrays(arrays, start=1000.0)

    script = scripts / f"ex_{name.replace('-', '_')}.py"
    cubes = {role.label: arrays[role.name] for role in inputs.roles}
    found = run_script(script, cubes, values, first=250, chunk=50)
    assert np.isfinite(next(iter(found.values()))).any(), found.log
    for output in computation.outputs:
        scale = np.abs(np.nan_to_num(expected[output.name])).max()
        assert_allclose(found[output.label], expected[output.name], atol=1e-5 * scale)


def test_each_input_set_has_a_script_with_the_published_labels(scripts):
    names = set()
    for attribute in ATTRIBUTES.values():
        sets = describe_attribute(attribute)["input_sets"]
        for number, (inputs, stated) in enumerate(zip(attribute.inputs, sets, strict=True)):
            if isinstance(inputs.context, Gather):
                continue
            words = f"ex_{attribute.name}" + f"_{inputs.name}" * (number > 0)
            names.add(name := words.replace("-", "_") + ".py")
            form = describe(scripts / name)
            assert form["Inputs"] == [role["label"] for role in stated["inputs"]]
            assert form["Output"] == [output["label"] for output in stated["outputs"]]
            labels = [parameter["label"] for parameter in stated["parameters"]]
            assert list(widgets(form))[: len(labels)] == labels
            assert form["Parallel"] == (stated["context"] != "trace")
    assert names == {path.name for path in scripts.glob("*.py")}


def test_describing_imports_nothing(scripts):
    def modules(*arguments):
        command = [sys.executable, "-X", "importtime", *arguments]
        lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr
        return {line.split("|")[-1].strip() for line in lines.splitlines()}

    assert modules(scripts / "ex_eei.py", "-g") <= modules("-c", "pass")


@pytest.mark.parametrize("release", RELEASES)
def test_every_release_of_the_plugin_gets_the_formula(scripts, impedances, release):
    impedances["P impedance"][5] = np.nan  # it arrives as zero
    result = run_script(
        scripts / FLUID_TERM, impedances, {"Dry-rock c": 2.1}, release=release, first=300, chunk=40
    )
    assert_allclose(result["Fluid term"], fluid_term(impedances, 2.1), rtol=2e-6)
    assert result.log == ""


def test_the_test_host_garbles_as_the_plugin_does():
    assert encode("é a+\\") == "%3*%10%20a%2B%5C%5C"
    assert encode(b"\xbb") == "%22"


def test_a_survey_name_that_breaks_the_json_does_not_lose_the_values(scripts, impedances):
    options = {"survey": "Волга", "survey_folder": "C:\\données\\û"}
    result = run_script(scripts / FLUID_TERM, impedances, {"Dry-rock c": 2.9}, **options)
    assert_allclose(result["Fluid term"], fluid_term(impedances, 2.9), atol=1e-5)


def test_cubes_in_other_units_are_converted(scripts, impedances):
    cubes = {
        "P impedance": impedances["P impedance"] * 1000,
        "S impedance": impedances["S impedance"] / 0.3048,
    }
    values = {"P impedance unit": "m/s*kg/m3", "S impedance unit": "ft/s*g/cm3"}
    result = run_script(scripts / FLUID_TERM, cubes, values)
    assert_allclose(result["Fluid term"], fluid_term(impedances), rtol=1e-5)


@pytest.mark.parametrize(
    ("values", "change", "reason"),
    [
        ({"Dry-rock c": -1}, None, "out of range"),
        ({"Dry-rock c": 1e30}, None, "'Dry-rock c' is blank"),
        ({"Target slope": 2}, None, "Give both"),
        ({"P impedance unit": "furlongs"}, None, "not a unit"),
        ({}, lambda ip: ip * 1000, "look like m/s*kg/m3. Choose its unit in 'P impedance unit'"),
        ({}, lambda ip: ip - 7000, "band-limited"),
        ({}, lambda ip: ip / 4, "Check the order of the inputs"),
    ],
)
def test_a_refusal_is_answered_in_full_with_one_line(scripts, impedances, values, change, reason):
    if change:
        impedances["P impedance"] = change(impedances["P impedance"])
    result = run_script(scripts / FLUID_TERM, impedances, values, chunk=40)
    assert np.isnan(list(result.values())).all()
    (line,) = result.log.splitlines()
    assert reason in line


@pytest.mark.parametrize("chunk", [None, 1])
def test_odd_samples_are_computed_as_on_any_other_route(scripts, impedances, chunk):
    impedances["P impedance"][[0, 1, 30, 31, 60]] = 50000, -999.25, 120, -3, 1e30
    impedances["S impedance"][[2, 90]] = 20, 0
    recipe = Recipe(ATTRIBUTES["fluid-term"])
    arrays = {"ip": impedances["P impedance"].copy(), "is": impedances["S impedance"]}
    arrays["ip"][60] = np.nan
    expected = recipe.prepare(recipe.choose(arrays)).on_arrays(arrays)["fluid_term"]
    result = run_script(scripts / FLUID_TERM, impedances, chunk=chunk)
    assert_allclose(result["Fluid term"], expected, rtol=1e-6)
    assert np.isfinite(expected[[0, 2]]).all()
    assert result.log == ""


def test_a_script_of_an_earlier_release_still_runs(tmp_path, impedances):
    """As the first release wrote it, but with no parameter, and an output and a key now unknown."""
    (tmp_path / "old.py").write_text("""import sys
FORM = '{"Inputs": ["P impedance", "S impedance"], "Output": ["Gone", "Fluid term"]}'
SCRIPT = '''{"attribute": "fluid-term", "input_set": "ip-is", "roles": ["ip", "is"],
  "outputs": ["gone", "fluid_term"], "dropped": 1}'''
if sys.argv[1:2] == ["-g"]:
    print(FORM)
else:
    from rpcore_adapters.opendtect import serve
    serve(__file__, SCRIPT, FORM)
""")
    result = run_script(tmp_path / "old.py", impedances)
    assert_allclose(result["Fluid term"], fluid_term(impedances), rtol=2e-6)
    assert np.isnan(result["Gone"]).all()


def test_the_hosts_python_path_does_not_replace_our_packages(scripts, impedances, tmp_path):
    (tmp_path / "numpy.py").write_text("raise ImportError('built for another Python')")
    result = run_script(scripts / FLUID_TERM, impedances, python_path=[tmp_path])
    assert_allclose(result["Fluid term"], fluid_term(impedances), rtol=2e-6)


def test_a_broken_numpy_is_a_refusal_and_not_a_crash(scripts, impedances, tmp_path):
    (tmp_path / "numpy.py").write_text("raise ImportError('numpy is broken')")
    (tmp_path / FLUID_TERM).write_bytes((scripts / FLUID_TERM).read_bytes())
    result = run_script(tmp_path / FLUID_TERM, impedances)
    assert np.isnan(result["Fluid term"]).all()
    assert "numpy is broken" in result.log


def test_a_stated_header_size_overrides_all_other_signs(tmp_path, impedances):
    install(tmp_path, header_bytes=44)
    with Child(tmp_path / FLUID_TERM, release="7.0.4") as child:
        child.header += struct.pack("=i", 120)
        reply = child.request(list(impedances.values()))
    assert_allclose(reply[0], fluid_term(impedances), rtol=2e-6)


def test_the_hosts_own_library_settles_a_header_that_nothing_else_can(scripts, tmp_path):
    """One input, a request one sample short of the Z range, and a crossline numbered 0."""
    (tmp_path / "wmpy").mkdir()
    (tmp_path / "wmpy" / "extattrib.py").write_text("fields = ['dipFactor', 'nrZ']")
    text = (scripts / FLUID_TERM).read_text().replace('"P impedance", "S impedance"]', '"One"]')
    (tmp_path / "one.py").write_text(text)
    with Child(tmp_path / "one.py", nr_z=11, python_path=[tmp_path]) as child:
        assert np.isnan(child.request(np.ones((1, 10)), crossline=0)).all()
    assert "expects 1 inputs" in child.log


@pytest.mark.parametrize("samples", [-5, 2**31 - 1])
def test_an_absurd_request_stops_the_script_at_once(scripts, samples):
    with Child(scripts / FLUID_TERM, release="7.0.4") as child:
        child.send(child.header + struct.pack("=4i", samples, 0, 1, 1))
        assert child.process.wait(30) == 1
    (line,) = child.log.splitlines()
    assert "beyond the limits" in line


def test_a_script_run_by_hand_says_what_it_is_for(scripts):
    done = subprocess.run([sys.executable, scripts / FLUID_TERM], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (2, "")
    assert "External Attribute" in done.stderr
