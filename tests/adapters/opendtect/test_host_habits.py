"""Habits of the real host: it rounds numbers, cuts traces, and misstates nulls and steps."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from rpcore import Number, Recipe, Sampling, get_registry
from rpcore_adapters.opendtect.host.editor import as_edited
from support.host import edited, pieces, run_script
from support.polygons import example_set
from support.survey import MadeSurvey

ATTRIBUTES = get_registry().attributes
STEP = "Z step if not the survey's (ms, m or ft)"


@pytest.fixture
def survey(tmp_path):
    return MadeSurvey(tmp_path / "survey")


def on_arrays(name, arrays, sampling=None, start=0.0, **settings):
    recipe = Recipe(ATTRIBUTES[name], settings)
    computation = recipe.prepare(recipe.choose(arrays, given=True), sampling=sampling)
    return next(iter(computation.on_arrays(arrays, start=start).values()))


def test_the_editor_rounds_as_was_seen():
    seen = {0.999: 1, 0.9995: 1, 0.9999: 1, 2.9994: 3, 1.0004: 1, 0.0999: 0.1}
    for number, saved in (seen | {0.99: 0.99, 99.9: 99.9, 2.333: 2.333}).items():
        assert edited(number) == as_edited(number) == saved


@given(st.integers(-(10**7), 10**7), st.integers(-12, 4))
def test_our_account_of_the_editor_agrees_with_the_test_hosts(digits, exponent):
    number = float(f"{digits}e{exponent}")
    assert as_edited(number) == edited(number) == pytest.approx(number, rel=1.1e-3)


def test_every_default_survives_the_editor_or_is_restored():
    for attribute in ATTRIBUTES.values():
        for number in attribute.parameters:
            if isinstance(number, Number) and number.default is not None:
                saved = edited(number.default)
                is_restored = not number.minimum <= saved <= number.maximum
                assert is_restored or np.float32(saved) == np.float32(number.default), number


def test_a_coverage_that_the_editor_made_one_is_read_as_it_was(scripts, impedances, tmp_path):
    (tmp_path / "set.json").write_text(json.dumps(example_set().to_json()))
    script, values = (
        scripts / "ex_class_probability_ip_is.py",
        {"Polygon set": str(tmp_path / "set.json")},
    )
    impedances["P impedance"] = np.linspace(6000, 9000, 120)
    found = run_script(script, impedances, values, in_editor=True)
    arrays = dict(zip(("ip", "is"), impedances.values(), strict=True))
    recipe = Recipe(ATTRIBUTES["class-probability"], {"polygons": example_set(), "coverage": 0.999})
    expected = recipe.prepare(recipe.choose(arrays)).on_arrays(arrays)["unlike_any"]
    assert_array_equal(found["Unlike any class"], expected)
    assert 0 < expected.mean() < 1
    assert found.log == ""
    assert "out of range" in run_script(script, impedances, values | {"Coverage (fraction)": 2}).log


@pytest.mark.parametrize("cores", [1, 2, 8])
def test_water_at_the_top_of_a_trace_is_computed_on_any_number_of_cores(scripts, cores):
    assert (pieces(201, 2), pieces(201, 8)) == ([101, 100], [41, 40, 40, 40, 40])
    p, s = np.repeat([[1550, 7000], [10.3, 3600]], [45, 156], axis=1)
    cubes = {"P impedance": p, "S impedance": s}
    found = run_script(scripts / "ex_fluid_term_ip_is.py", cubes, cores=cores)
    assert_allclose(found["Fluid term"], (p**2 - 2.333 * s**2) / 1e6, rtol=2e-6)
    assert found.log == ""


def test_a_cube_in_the_wrong_unit_is_refused_whole_where_it_can_be_read(scripts, survey):
    """Its top alone would pass for rock in m/s."""
    vp = np.linspace(7000, 14000, 201)
    cubes = {"P velocity": vp, "S velocity": vp * 0.16}
    for name, values in cubes.items():
        survey.cube(name, values)
    options = {"survey_folder": survey.path, "names": list(cubes), "z_range": (0, 30)}
    found = run_script(scripts / "ex_elastic_vp_vs.py", cubes, **options)
    assert np.isnan(list(found.values())).all()
    assert "look like ft/s. Choose its unit in 'P velocity unit'" in found.log


def test_undefined_samples_of_a_16_bit_cube_are_not_rock(scripts, impedances):
    density = np.repeat(np.int16([32767, 2300]), [12, 108])
    values = {"Chi (degrees)": 30, "K": 0.22, "Density unit": "kg/m3"}
    found = run_script(scripts / "ex_eei_ip_is_rho.py", impedances | {"Density": density}, values)
    assert_array_equal(np.isnan(found["EEI"]), density == 32767)
    assert found.log == ""


def test_undefined_samples_of_an_8_bit_cube_are_known_from_the_survey(scripts, survey):
    cubes = {"Intercept": np.int8([5, 127, -7]), "Gradient": np.float32([1, 2, 126])}
    survey.cube("AB", {"A": cubes["Intercept"], "B": cubes["Gradient"]})
    options = {"survey_folder": survey.path, "names": ["AB|A", "B"]}
    found = run_script(scripts / "ex_projection.py", cubes, {"Chi (degrees)": 45}, **options)
    assert_allclose(next(iter(found.values())), np.sqrt(0.5) * np.array([6, np.nan, 119]), 1e-6)


@pytest.mark.parametrize(
    ("names", "values", "said"),
    [
        (["Stack", "Model"], {}, None),
        (["Stack", "Model"], {STEP: 2}, "the cubes' own step, 4, is used"),
        (["Stack", "An attribute"], {STEP: 4}, None),
    ],
)
def test_a_4_ms_cube_in_a_2_ms_survey_is_inverted_at_4_ms(scripts, survey, names, values, said):
    stack = np.random.default_rng(0).normal(0, 0.05, 101).astype("f4")
    model = np.linspace(5000, 7000, 101, dtype="f4")
    survey.cube("Stack", stack, step=0.004)
    survey.cube("Model", model, step=0.004)
    options = {"survey_folder": survey.path, "names": names, "z_step": 0.002, "first": 250}
    cubes = {"Seismic": stack, "Low-frequency model": model}
    found = run_script(scripts / "ex_model_inversion.py", cubes, values, **options)
    arrays = {"seismic": stack, "model": model}
    right, wrong = (on_arrays("model-inversion", arrays, Sampling(step)) for step in (4.0, 2.0))
    assert_allclose(next(iter(found.values())), right, rtol=1e-5)
    assert np.abs(wrong / right - 1).max() > 0.02
    assert said in found.log if said else found.log == ""


def test_a_step_that_cannot_be_looked_up_is_doubted_if_it_leaves_the_survey(scripts, survey):
    options = {"survey_folder": survey.path, "z_step": 0.002, "first": 250}
    found = run_script(
        scripts / "ex_recursive_inversion.py", {"Seismic": np.full(50, 0.01)}, **options
    )
    assert "outside the survey's Z range" in found.log


@pytest.mark.parametrize("name", ["Stack", "An attribute"])
def test_the_unit_of_a_depth_survey_is_read_from_it(scripts, tmp_path, name):
    survey = MadeSurvey(tmp_path / "feet", z=(7000, 7490, 10, "F"))
    survey.cube("Stack", stack := np.full(50, 0.01))
    options = {"survey_folder": survey.path, "z_step": 10, "domain": "depth", "first": 700}
    values = {"Known at Z (ms or m)": 7200 * 0.3048}
    found = run_script(
        scripts / "ex_recursive_inversion.py", {"Seismic": stack}, values, names=[name], **options
    )
    assert np.argmin(np.abs(next(iter(found.values())) - 6000)) == 20
