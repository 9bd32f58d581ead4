"""Reference values are those on which independent libraries agree, or worked from the papers."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from rpcore import RpcoreError, RpcoreWarning, get_registry
from rpcore.physics import fluids, gassmann, mixing, petrophysics, rock_models
from rpcore.physics.fluids import Fluid
from rpcore.plugin.parameters import with_defaults
from rpcore.pore_fluids import fluids_at
from rpcore.ranking import indicator_coefficient, roc_area
from rpcore.templates import make_template

QUARTZ = rock_models.Moduli(37.0, 44.0)
BRINE, OIL, GAS = (
    Fluid(density=d, modulus=k) for d, k in ((1.02, 2.8), (0.78, 0.94), (0.18, 0.07))
)
API = 141.5 / 0.85 - 131.5


@pytest.mark.parametrize(
    ("fluid", "density", "modulus"),
    [
        (fluids.brine(80, 30, salinity=50_000), 1.019787, 2.79792),
        (fluids.gas(80, 30, gravity=0.6), 0.18295, 0.0685199),
        (fluids.dead_oil(80, 30, api=API), 0.822248, 1.466574),
        (fluids.live_oil(80, 30, api=API, gas_gravity=0.6, gor=100), 0.719954, 0.822593),
    ],
)
def test_batzle_wang_at_80_degrees_and_30_mpa(fluid, density, modulus):
    assert_allclose([fluid.density, fluid.modulus], [density, modulus], rtol=3e-5)


def test_water_at_room_conditions_is_as_measured():
    water = fluids.water(20, 0.1)
    assert_allclose([water.density, water.velocity], [0.9982, 1482.3], rtol=1.5e-3)


def test_the_gas_z_factor_is_free_of_the_misprints_in_circulation():
    assert fluids.gas_z_factor(150, 21.16, gravity=0.56) == pytest.approx(0.9858, abs=5e-5)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ({"pressure": 4350}, "MPa"),
        ({"pressure": 0.03}, "MPa"),
        ({"temperature": 353}, "°C"),
        ({"salinity": 0.05}, "ppm"),
        ({"brine_modulus": 2.8}, "brine_density"),
        ({"pressure": None}, "`depth`"),
    ],
)
def test_a_setting_in_another_unit_or_half_given_is_refused(setting, message):
    with pytest.raises(RpcoreError, match=message):
        fluids_at({"temperature": 80, "pressure": 30} | setting)


@pytest.mark.parametrize(
    ("setting", "message"), [({"pressure": 130}, "outside the range"), ({"gor": 560}, "scf/bbl")]
)
def test_conditions_beyond_the_equations_give_a_warning(setting, message):
    with pytest.warns(RpcoreWarning, match=message):
        fluids_at({"temperature": 80, "pressure": 30} | setting)


def test_brie_lies_between_the_uniform_and_the_patchy_mix():
    gas = np.linspace(0, 1, 11)
    uniform, patchy, brie = (
        mixing.mix_fluids(BRINE, OIL, GAS, gas_saturation=gas, law=law, brie_exponent=2).modulus
        for law in mixing.FLUID_LAWS
    )
    assert_allclose(uniform, 1 / ((1 - gas) / 2.8 + gas / 0.07))
    assert_allclose(patchy, 2.8 * (1 - gas) + 0.07 * gas)
    assert_allclose(brie, 2.73 * (1 - gas) ** 2 + 0.07)


@given(st.floats(0, 1))
def test_hashin_shtrikman_lies_within_voigt_and_reuss(clay):
    parts = (1 - clay, clay), (37, 15), (44, 5)
    low, middle, high = (
        np.array(mixing.mix_minerals(*parts, law=law))
        for law in ("reuss", "hashin-shtrikman", "voigt")
    )
    assert (low - 1e-9 <= middle).all()
    assert (middle <= high + 1e-9).all()


def test_the_hashin_shtrikman_upper_bound_in_its_two_phase_form():
    bulk, _ = mixing.hashin_shtrikman((0.7, 0.3), (37, 15), (44, 5), shell=(37, 44))
    assert bulk == pytest.approx(37 + 0.3 / (1 / (15 - 37) + 0.7 / (37 + 4 / 3 * 44)))


def test_gassmann_from_brine_to_gas():
    rock = gassmann.substitute_fluid(
        3000, 1500, 2.25, porosity=0.25, mineral_modulus=37, old=BRINE, new=GAS
    )
    assert_allclose(rock, [2643.684, 1575.315, 2.04], rtol=1e-6)


def test_a_rock_without_a_frame_is_a_reuss_suspension():
    found = gassmann.saturated_modulus(0, porosity=0.4, mineral_modulus=37, fluid_modulus=2.8)
    assert found == pytest.approx(1 / (0.6 / 37 + 0.4 / 2.8))


ROCKS = st.tuples(
    st.floats(1500, 6000), st.floats(1.3, 3), st.floats(1.8, 2.7), st.floats(0.02, 0.4)
)
FLUIDS = st.builds(Fluid, density=st.floats(0.05, 1.2), modulus=st.floats(0.01, 3.5))


@given(ROCKS, FLUIDS, FLUIDS)
def test_substitution_there_and_back_is_the_identity(rock, one, other):
    vp, ratio, rho, phi = rock
    frame = {"porosity": phi, "mineral_modulus": 37}
    there = gassmann.substitute_fluid(vp, vp / ratio, rho, old=one, new=other, **frame)
    assume(np.isfinite(there.vp))
    back = gassmann.substitute_fluid(*there, old=other, new=one, **frame)
    assert_allclose(back, [vp, vp / ratio, rho], rtol=1e-7)
    assert there.density * there.vs**2 == pytest.approx(rho * (vp / ratio) ** 2)


@given(st.floats(0.1, 60), st.floats(0, 0.5), FLUIDS)
def test_a_dry_modulus_is_positive_or_undefined(saturated, phi, fluid):
    dry = gassmann.dry_modulus(
        saturated, porosity=phi, mineral_modulus=37, fluid_modulus=fluid.modulus
    )
    assert np.isnan(dry) or 0 < dry <= saturated


def test_a_rock_softer_than_its_suspension_is_undefined():
    assert np.isnan(gassmann.dry_modulus(10, porosity=0.1, mineral_modulus=37, fluid_modulus=2.8))


def test_the_granular_models():
    pack = rock_models.hertz_mindlin(QUARTZ, pressure=20)
    assert_allclose(rock_models.soft_sand(0.25, QUARTZ, pack), [4.564035, 5.371461], rtol=1e-6)
    assert_allclose(rock_models.stiff_sand(0.25, QUARTZ, pack), [11.555753, 12.435986], rtol=1e-6)
    assert_allclose(rock_models.contact_cement(0.35, QUARTZ, QUARTZ), [5.72717, 7.8759], rtol=1e-5)
    assert_allclose(
        rock_models.constant_cement([0, 0.35], QUARTZ, QUARTZ, cement_volume=0.05),
        [[37, 5.72717], [44, 7.8759]],
        rtol=1e-5,
    )


@pytest.mark.parametrize("name", get_registry().rock_models)
def test_each_model_softens_with_porosity_and_ends_at_its_critical_one(name):
    model = get_registry().rock_model(name)
    dry = model.frame(np.array([0.27, 0.31, 0.35, 0.95]), with_defaults(model.parameters, {}))
    for moduli in (dry.bulk_modulus, dry.shear_modulus):
        assert moduli[0] > moduli[1] > moduli[2] > 0
        assert np.isnan(moduli[3])


def test_a_template_passes_through_a_worked_gas_sand():
    settings = {"temperature": 150, "pressure": 21.16, "salinity": 84_000, "gas_gravity": 0.56}
    settings |= {"mineral_modulus": 36.6, "mineral_shear": 45}
    template = make_template("critical-porosity", "vp", "rho", settings=settings, porosities=[0.2])
    assert [line.kind for line in template.lines] == ["shale", "brine", "gas"]
    wet, *_, gas = template.lines[-1].marks
    assert (wet.sw, gas.sw, gas.porosity) == (1, 0, 0.2)
    assert_allclose([wet.x, wet.y, gas.x, gas.y], [4697.0, 2.31805, 4753.8, 2.13968], rtol=2e-5)


def test_a_template_refuses_an_axis_that_no_model_gives():
    with pytest.raises(RpcoreError, match="does not give gr"):
        make_template("soft-sand", "ip", "gr")


@pytest.mark.parametrize(
    ("form", "halfway"),
    [
        ("linear", 0.5),
        ("larionov-tertiary", 0.2162),
        ("larionov-older", 0.33),
        ("stieber", 0.25),
        ("clavier", 0.3072),
    ],
)
def test_each_shale_volume_runs_from_nothing_to_all(form, halfway):
    found = petrophysics.shale_volume([0, 70, 200], clean=20, shale=120, form=form)
    assert_allclose(found, [0, halfway, 1], atol=0.011)
    assert found[1] == pytest.approx(halfway, abs=1e-4)


def test_porosity_archie_and_shear_by_hand():
    assert petrophysics.density_porosity(
        2.32, mineral_density=2.65, fluid_density=1
    ) == pytest.approx(0.2)
    assert_allclose(petrophysics.archie_saturation([20, 1], 0.2, water_resistivity=0.05), [0.25, 1])
    assert petrophysics.mudrock_shear(3100) == pytest.approx(1500)
    sand, shale = 804.16 * 3 - 855.88, 769.69 * 3 - 867.35
    mixed = petrophysics.greenberg_castagna_shear(3000, {"sandstone": 0.5, "shale": 0.5})
    assert mixed == pytest.approx(((sand + shale) / 2 + 2 / (1 / sand + 1 / shale)) / 2)


def test_the_roc_area_is_the_mann_whitney_statistic():
    from scipy.stats import mannwhitneyu

    wet, pay = np.random.default_rng(0).integers(0, 12, (2, 60)) + np.array([[0], [3]])
    assert roc_area(wet, pay) == pytest.approx(mannwhitneyu(pay, wet).statistic / 60**2)
    assert np.isnan(indicator_coefficient(wet, np.ones(5)))
