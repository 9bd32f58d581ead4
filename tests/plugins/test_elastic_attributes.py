import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rpcore import MissingDataError, Recipe, RpcoreError, get_registry
from support.made_up import elastic_logs, textbook_eei

LOGS = elastic_logs(np.random.default_rng(1), 200)
VP, VS, RHO = LOGS["vp"], LOGS["vs"], LOGS["rho"]
ROCK = {"vp": VP, "vs": VS, "rho": RHO}
EVERYTHING = ROCK | {"ip": VP * RHO, "is": VS * RHO, "vpvs": VP / VS, "angle": np.full(200, 30.0)}
MEANS = {"vp0": VP.mean(), "vs0": VS.mean(), "rho0": RHO.mean()}
NAMES = ["elastic", "fluid-term", "poisson-impedance", "elastic-impedance", "eei"]


def compute(name, inputs, **settings):
    recipe = Recipe(get_registry().attribute(name), settings)
    return recipe.prepare(recipe.choose(inputs, given=True)).on_arrays(inputs)


def test_moduli_of_a_rock_worked_by_hand():
    found = compute("elastic", {"vp": 3000, "vs": 1500, "rho": 2.4})
    assert {name: float(value) for name, value in found.items()} == pytest.approx(
        {
            "ip": 7200, "is": 3600, "vpvs": 2, "poisson_ratio": 1 / 3, "lambda_over_mu": 2,
            "lambda_rho": 25.92, "mu_rho": 12.96, "k_rho": 34.56, "e_rho": 34.56,
            "bulk_modulus": 14.4, "shear_modulus": 5.4, "lambda": 10.8, "young_modulus": 14.4,
            "p_modulus": 21.6, "k_minus_mu": 9.0,
        }
    )  # fmt: skip


def test_the_moduli_obey_the_identities_of_isotropic_elasticity():
    m = compute("elastic", ROCK)
    k, mu, nu = m["bulk_modulus"], m["shear_modulus"], m["poisson_ratio"]
    assert m["young_modulus"] == pytest.approx(9 * k * mu / (3 * k + mu))
    assert m["young_modulus"] == pytest.approx(2 * mu * (1 + nu))
    assert m["p_modulus"] == pytest.approx(m["lambda"] + 2 * mu)


@pytest.mark.parametrize(
    ("c", "same"), [(2, "lambda"), (4 / 3, "bulk_modulus"), (7 / 3, "k_minus_mu")]
)
def test_named_values_of_c_give_density_times_a_modulus(c, same):
    found = compute("fluid-term", ROCK, c=c)
    assert found["fluid_term"] == pytest.approx(RHO * compute("elastic", ROCK)[same])
    assert found["skeleton_term"] == pytest.approx((RHO * VS) ** 2 / 1e6)


def test_poisson_impedance_vanishes_where_vpvs_equals_c():
    found = compute("poisson-impedance", {"ip": [6000, 7000], "is": [4000, 4000]}, c=1.5)
    assert found["poisson_impedance"].tolist() == [0, 1000]


@pytest.mark.parametrize("name", NAMES)
def test_every_sufficient_set_gives_the_same_numbers(name):
    attribute = get_registry().attribute(name)
    settings = {"chi": 25} if name == "eei" else {}
    expected = compute(name, ROCK, **settings)
    for inputs in attribute.inputs:
        found = compute(name, {role: EVERYTHING[role] for role in inputs.role_names}, **settings)
        for output, values in found.items():
            assert values == pytest.approx(expected[output], rel=1e-12)


@pytest.mark.parametrize("name", NAMES)
def test_what_is_no_rock_is_undefined(name):
    inputs = {
        "vp": [3000, 0, -3000, 3000, 3000, 1700, np.nan, -3000],
        "vs": [1500, 1500, 1500, 0, 1500, 1500, 1500, -1500],
        "rho": [2.3, 2.3, 2.3, 2.3, 0, 2.3, 2.3, -2.3],
    }
    for values in compute(name, inputs).values():
        assert np.isfinite(values).tolist() == [True] + [False] * 7


@given(chi=st.floats(-90, 90), k=st.floats(0.1, 0.4))
def test_eei_is_whitcombes_formula_in_both_precisions(chi, k):
    expected = textbook_eei(LOGS, chi, k)
    assert compute("eei", ROCK, chi=chi, k=k, **MEANS)["eei"] == pytest.approx(expected, rel=1e-12)
    single = {role: values.astype(np.float32) for role, values in ROCK.items()}
    found = compute("eei", single, chi=chi, k=k, **MEANS)["eei"]
    assert found.dtype == np.float32
    assert found == pytest.approx(expected, rel=1e-5)


@given(angle=st.floats(0, 60))
def test_eei_at_tan_chi_equal_sin_squared_theta_is_rescaled_elastic_impedance(angle):
    chi, level = np.arctan(np.sin(np.radians(angle)) ** 2), VP.mean() * RHO.mean()
    eei = compute("eei", ROCK, chi=np.degrees(chi), **MEANS)["eei"]
    ei = compute("elastic-impedance", ROCK, angle=angle, **MEANS)["elastic_impedance"]
    assert level * (eei / level) ** (1 / np.cos(chi)) == pytest.approx(ei)


def test_three_term_elastic_impedance_reflects_as_aki_and_richards_say():
    layers = {"vp": np.array([3000, 3006.0]), "vs": np.array([1500, 1496.0])}
    layers["rho"] = np.array([2.3, 2.303])
    d = {role: np.diff(np.log(values))[0] for role, values in layers.items()}
    sin2, tan2 = np.sin(np.radians(40)) ** 2, np.tan(np.radians(40)) ** 2
    expected = (1 + tan2) * d["vp"] / 2 - sin2 * d["vs"] + (1 - sin2) * d["rho"] / 2
    ei = compute("elastic-impedance", layers, angle=40, k=0.25, terms="three")["elastic_impedance"]
    assert (ei[1] - ei[0]) / ei.sum() == pytest.approx(expected, rel=1e-4)


def test_an_angle_volume_acts_sample_by_sample():
    angles = np.where(np.arange(200) % 2, 10.0, 35.0)
    found = compute("elastic-impedance", ROCK | {"angle": angles})["elastic_impedance"]
    for angle in (10, 35):
        constant = compute("elastic-impedance", ROCK, angle=angle)["elastic_impedance"]
        assert found[angles == angle] == pytest.approx(constant[angles == angle])


def test_k_can_be_taken_sample_by_sample():
    found = compute("eei", ROCK, chi=40, k_from="samples", **MEANS)["eei"]
    assert found == pytest.approx(textbook_eei(LOGS, 40, (VS / VP) ** 2))


def test_eei_without_density_asks_for_k_of_a_quarter():
    with pytest.raises(MissingDataError, match=r"lacks rho.*k=0\.25"):
        compute("eei", {"ip": VP * RHO, "is": VS * RHO}, chi=20, k=0.22)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"chi": 120}, "runs from -90 to 90"),
        ({"chi": "abc"}, "must be a number"),
        ({"chi": "nan"}, "must be a number"),
        ({"chii": 3}, "Did you mean 'chi'"),
        ({"vp0": 3.0}, "out of range"),
        ({"vp0": 1600}, "impossible for a rock"),
    ],
)
def test_bad_parameters_are_named(settings, message):
    with pytest.raises(RpcoreError, match=message):
        compute("eei", ROCK, **settings)


def test_inputs_of_different_shapes_are_not_broadcast():
    with pytest.raises(RpcoreError, match="one shape"):
        compute("fluid-term", {"ip": np.full((3, 1), 7000), "is": np.full(3, 4000)})
