"""Naming the pore fluid, where it may be a mixture. The rock is modelled here from the textbook."""

import numpy as np
import pandas as pd
import pytest

from rpcore import Recipe, RpcoreError, Sampling, get_registry
from rpcore_builtin.seismic.fluid_estimate import Contact, Label

GAS, OIL, BRINE = (0.043, 0.15), (0.9, 0.7), (2.5, 1.0)
EXACT = {"porosity_error": 0, "velocity_error": 0}


def sand(hydrocarbon, sw, phi=0.2, *, patchy=False):
    sw, dry = np.array(sw, float), 36.6 * (1 - phi / 0.4)
    fluid = 1 / (sw / BRINE[0] + (1 - sw) / hydrocarbon[0])
    fluid = sw * BRINE[0] + (1 - sw) * hydrocarbon[0] if patchy else fluid
    bulk = dry + (1 - dry / 36.6) ** 2 / (phi / fluid + (1 - phi) / 36.6 - dry / 36.6**2)
    rho = 2.65 * (1 - phi) + phi * (sw * BRINE[1] + (1 - sw) * hydrocarbon[1])
    vp = 1000 * np.sqrt((bulk + 60 * (1 - phi / 0.4)) / rho)
    return {"vp": vp, "rho": rho, "phi": np.full_like(vp, phi)}


def run(curves, **settings):
    recipe = Recipe(get_registry().attribute("pore-fluid"), settings)
    inputs = recipe.choose(curves, given=True)
    return recipe.prepare(inputs, sampling=Sampling(2.0)).on_arrays(curves)


def named(curves, **settings):
    return set(run(curves, **settings)["fluid_label"])


@pytest.mark.parametrize("phi", [0.1, 0.2, 0.25, 0.35])
@pytest.mark.parametrize("errors", [{}, EXACT])
def test_no_mixture_is_named_as_another_fluid(phi, errors):
    sw = np.linspace(0, 0.69, 70)
    assert named(sand(GAS, sw, phi), **errors) <= {Label.GAS, Label.CANNOT_TELL}
    assert named(sand(OIL, sw, phi), **errors) <= {Label.OIL, Label.CANNOT_TELL}


def test_half_gas_cannot_be_told_from_oil_unless_the_modulus_settles_it():
    assert named(sand(GAS, [0.4, 0.5, 0.6])) == {Label.CANNOT_TELL}
    assert named(sand(GAS, np.linspace(0.4, 0.75, 8)), **EXACT) == {Label.GAS}


@pytest.mark.parametrize("errors", [EXACT, EXACT | {"reference_error": 0}])
def test_pure_fluids_are_named_when_nothing_is_in_doubt(errors):
    assert named(sand(GAS, [0, 0]), **errors) == named(sand(GAS, [0, 0])) == {Label.GAS}
    assert named(sand(OIL, [0, 0]), **errors) == {Label.OIL}
    assert named(sand(OIL, [1, 1]), **errors) == {Label.BRINE}


def test_rounding_to_four_bytes_does_not_rule_a_fluid_out():
    curves = {name: log.astype("f4") for name, log in sand(OIL, [0, 0]).items()}
    assert named(curves, **EXACT, reference_error=0) == {Label.OIL}


def test_a_gas_column_with_a_transition_zone_has_no_gas_oil_contact():
    column = sand(GAS, np.repeat([0.1, 0.5, 1], 2))
    assert set(run(column)["contact"]) <= {0, Contact.UNNAMED}
    assert run(column, **EXACT)["contact"].tolist() == [0, 0, 0, 0, Contact.GAS_WATER, 0]


def test_patchy_gas_is_not_named_oil_once_such_mixing_is_allowed():
    assert named(sand(GAS, [0.6, 0.6], patchy=True), **EXACT, mixing="any") == {Label.CANNOT_TELL}


def test_a_hydrocarbon_stiffer_than_brine_is_refused():
    with pytest.raises(RpcoreError, match="stiffer than brine_moduli"):
        run(sand(OIL, [0, 0]), oil_moduli="3,5")


def test_under_a_tenth_of_the_real_sand_is_named_wrong(data):
    table = pd.read_csv(data / "qsi/qsiwell2_frm_facies.csv")
    curves = {"vp": table.VP.to_numpy(), "rho": table.RHO.to_numpy(), "phi": table.PHIE.to_numpy()}
    labels = run(curves)["fluid_label"]
    for facies, wrong in ((2, [Label.GAS, Label.BRINE]), (1, [Label.GAS, Label.OIL])):
        assert np.isin(labels[facies == table.LFC], wrong).mean() < 0.1
