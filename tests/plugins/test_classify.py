from dataclasses import replace

import numpy as np
import pytest
from matplotlib.path import Path

from rpcore import Recipe, RpcoreError, get_registry
from rpcore.classification import PolygonSet
from rpcore.curves import parse_curve
from rpcore.testing import check_attribute
from support.polygons import example_set

RANDOM = np.random.default_rng(0)
VP, VS, RHO = RANDOM.uniform((2400, 1200, 2.0), (3600, 1900, 2.5), (20_000, 3)).T
ROCK = {"vp": VP, "vs": VS, "rho": RHO, "ip": VP * RHO, "is": VS * RHO, "vpvs": VP / VS}


def run(name, inputs, **settings):
    recipe = Recipe(get_registry().attribute(name), settings)
    return recipe.prepare(recipe.choose(inputs, given=True)).on_arrays(inputs)


@pytest.mark.parametrize("name", ["classify", "class-probability"])
def test_the_contract_holds(name):
    check_attribute(get_registry().attribute(name), {"polygons": example_set()})


@pytest.mark.parametrize("roles", ["vp vs rho", "ip is", "ip vpvs"])
def test_every_elastic_set_gives_the_classes_of_the_formula_at_the_frozen_c(roles):
    ring = [(-5, 8), (20, 8), (8, 12), (20, 18), (-5, 16)]
    axes = parse_curve("fluid-term(c=2.6)"), parse_curve("mu_rho")
    polygons = PolygonSet("a", *axes).with_polygon("gas", ring)
    points = np.column_stack([(VP * RHO) ** 2 - 2.6 * (VS * RHO) ** 2, (VS * RHO) ** 2]) / 1e6
    codes = run("classify", {role: ROCK[role] for role in roles.split()}, polygons=polygons)
    np.testing.assert_array_equal(codes["class"], Path(ring).contains_points(points))


def test_the_same_numbers_get_the_same_class_in_either_precision_even_at_an_edge():
    rho = RHO.astype(np.float32)
    single = {"vp": 6400 / rho, "vs": 4100 / rho, "rho": rho}  # Ip is 6400, give or take rounding
    double = {role: values.astype(float) for role, values in single.items()}
    codes = run("classify", single, polygons=example_set())["class"]
    assert set(codes) == {0, 1}
    np.testing.assert_array_equal(codes, run("classify", double, polygons=example_set())["class"])


def test_an_axis_that_is_a_log_becomes_an_input():
    polygons = PolygonSet("a", parse_curve("NPHI"), parse_curve("ip"))
    polygons = polygons.with_polygon("a", [(0, 0), (0.2, 0), (0.2, 9000), (0, 9000)])
    inputs = {"nphi": [0.1, 0.3, 0.1], "vp": [3000, 3000, 0], "rho": 2.2}
    np.testing.assert_array_equal(
        run("classify", inputs, polygons=polygons)["class"], [1, 0, np.nan]
    )


def test_probabilities_tell_outliers_from_undefined_samples_and_follow_the_priors():
    gas = example_set().classes[0].statistics
    twins = example_set().with_class("brine", statistics=replace(gas, prior=3))
    inputs = {"ip": [5400, 15000, np.nan], "vpvs": 1.55}
    results = run("class-probability", inputs, polygons=twins)
    np.testing.assert_allclose(results["probability"], [0.25, 0, np.nan])
    np.testing.assert_allclose(results["confidence"], [0.75, 0, np.nan])
    np.testing.assert_array_equal(results["most_likely"], [2, 0, np.nan])
    np.testing.assert_array_equal(results["unlike_any"], [0, 1, np.nan])
    equal = run("class-probability", inputs, polygons=twins, priors="equal", code=2)
    assert equal["probability"][0] == pytest.approx(0.5)


def test_probabilities_need_statistics_for_every_class():
    with pytest.raises(RpcoreError, match="learn_statistics"):
        run("class-probability", ROCK, polygons=example_set().with_class("oil"))
