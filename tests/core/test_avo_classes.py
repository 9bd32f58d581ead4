"""The AVO of one interface, and the lines of the intercept-gradient crossplot."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from rpcore.errors import MissingDataError, RpcoreError
from rpcore.physics.avo import Layer, shuey_terms, sin2
from rpcore.physics.avo_classes import AVO_CLASSES, avo_class, interface_response
from rpcore.physics.background import fluid_factor
from rpcore.seismic.avo_crossplot import AvoCrossplot, well_crossplot
from rpcore.seismic.reservoir_top import model_layers, model_top
from rpcore.well import Log, WellData, Zone
from support.made_up import elastic_logs, well_of

# Smith and Gidlow's model at constant density: Vp with gas, Vp when wet, and Vs.
SHALE = Layer(4000, 2222, 2.3)
SANDS = {
    "4": (2000, 3000, 1333),
    "3": (3000, 3750, 2000),
    "2b": (3900, 4425, 2600),
    "2a": (4100, 4575, 2733),
    "1": (5000, 5250, 3333),
}


def tops(column):
    """A and B at K = 0.25, with gas (column 0) or brine (column 1) below the shale."""
    sands = np.array(list(SANDS.values()), float)
    return shuey_terms(SHALE, Layer(sands[:, column], sands[:, 2], 2.3), k=0.25)[:2]


def test_the_published_gas_sands_keep_their_classes():
    found = [interface_response(SHALE, Layer(gas, vs, 2.3)) for gas, _, vs in SANDS.values()]
    assert [top.avo_class for top in found] == list(SANDS)
    assert [round(top.gradient, 3) for top in found] == [0.301, -0.007, -0.224, -0.266, -0.436]
    # The linear formula would misname the second.
    linear = shuey_terms(SHALE, Layer(3000, 2000, 2.3))
    assert round(float(linear.gradient), 3) == 0.010
    assert AVO_CLASSES[int(avo_class(*linear[:2]))] == "4"


def test_the_boundaries_belong_to_class_two_and_the_threshold_moves_them():
    a = [0.0201, 0.02, 0.0, -1e-9, -0.02, -0.0201]
    assert avo_class(a, -0.1).tolist() == [10, 20, 20, 25, 25, 30]
    assert avo_class(a, 0.0).tolist() == [0, 0, 0, 0, 0, 40]
    assert avo_class(a, -0.1, threshold=0.05).tolist() == [20, 20, 20, 25, 25, 25]
    assert np.isnan(avo_class([np.nan, 0.1], [0.1, np.nan])).all()


@pytest.mark.parametrize(
    ("sand", "exact", "fitted", "named", "reversal", "critical"),
    [
        ((2627.0, 1257.3, 2.1403), (0.0182, -0.0145), (0.0179, -0.1330), "2a", 21.2, 65.5),
        ((2716.9, 1246.7, 2.1768), (0.0434, 0.0187), (0.0429, -0.1028), "1", None, 61.6),
        ((2606.2, 1263.2, 2.1203), (0.0095, -0.0251), (0.0092, -0.1404), "2a", 14.7, 66.5),
        ((2565.8, 1293.0, 2.0237), (-0.0216, -0.0609), (-0.0218, -0.1582), "3", None, 68.7),
    ],
)
def test_the_layers_of_top_heimdal(sand, exact, fitted, named, reversal, critical):
    top = interface_response(Layer(2390.5, 938.1, 2.2680), Layer(*sand))
    assert_allclose(top.reflection([0, 30]), exact, atol=1e-4)
    assert_allclose((top.intercept, top.gradient), fitted, atol=1e-4)
    assert (top.avo_class, round(top.critical, 1)) == (named, critical)
    assert top.reversal == pytest.approx(reversal, abs=0.06)


def test_nothing_is_fitted_or_drawn_beyond_the_critical_angle():
    found = model_layers(Layer(2000, 900, 2.1), Layer(5000, 2700, 2.6))
    assert "critical angle is only 23.6°" in found.warnings[0]
    top = found.cases[0].response
    assert top.fitted_to == 23
    assert np.isfinite(top.reflection([23, 24])).tolist() == [True, False]


def test_equal_impedances_do_not_reverse_at_zero_degrees():
    top = interface_response(Layer(3000, 1400, 2.2), Layer(2750, 1700, 2.4))
    assert (top.reversal, top.critical) == (None, None)


@pytest.mark.parametrize(
    ("layer", "message"),
    [((3.0, 1.5, 2.2), "in m/s"), ((1500, 3000, 2.2), "Vp first"), ((3000, np.nan, 2.2), "nan")],
)
def test_a_layer_that_is_no_rock_is_refused(layer, message):
    with pytest.raises(RpcoreError, match=message):
        interface_response(SHALE, Layer(*layer))


def test_the_wet_sands_set_the_background_and_the_gas_sands_leave_it():
    wet = AvoCrossplot(*tops(1), "wet sands")
    facts = wet.to_json()
    assert (round(wet.angle, 1), round(facts["fluid_factor_angle"], 1)) == (66.0, 41.9)
    assert_allclose(
        fluid_factor(*tops(0), wet.angle), [-0.237, -0.146, -0.080, -0.068, -0.016], atol=6e-4
    )
    assert round(np.abs(wet.fluid_factor).max(), 3) == 0.016
    assert AVO_CLASSES[int(avo_class(*tops(1))[1])] == "4"  # a class is not a fluid


def test_white_noise_in_the_stacks_lies_along_the_axis_of_noise():
    angles = (8, 18, 30)
    stacks = 0.01 * np.random.default_rng(0).normal(size=(3, 20_000))
    gradient, intercept = np.polyfit(sin2(angles), stacks, 1)
    noise = AvoCrossplot(intercept, gradient, "noise", angles)
    assert noise.angle == pytest.approx(noise.noise_angle, abs=0.2)
    assert "may describe the noise" in " ".join(noise.warnings)
    line = next(guide for guide in noise.guides(1.0) if guide.kind == "noise")
    assert line.gradient[1] / line.intercept[1] == pytest.approx(
        -np.tan(np.radians(noise.angle)), 0.03
    )


def test_amplitudes_that_are_no_reflection_coefficients_get_no_class_boundaries():
    loud = AvoCrossplot(*(1000 * terms for terms in tops(1)), "stacks")
    assert [guide.kind for guide in loud.guides(1.0)] == ["background"]
    assert "not reflection coefficients" in loud.warnings[0]


def test_a_well_with_one_vp_vs_and_one_density_has_the_angle_that_theory_gives():
    logs = elastic_logs(np.random.default_rng(0), 2000)
    well = well_of("A", logs, vs=logs["vp"] / 1.8, rho=np.full(2000, 2.3))
    # B = A·(1 − 8K) for such rock.
    assert well_crossplot(well).angle == pytest.approx(np.degrees(np.arctan(8 / 1.8**2 - 1)))


def test_a_wells_gas_does_not_turn_its_background():
    logs = elastic_logs(np.random.default_rng(0), 3000)
    gas = abs(logs["depth"] - 2200) < 15
    rock = {"vp": np.where(gas, 0.7, 1) * logs["vp"], "vs": logs["vp"] / 1.8}
    rock["rho"] = np.full(3000, 2.3)
    wet_angle = np.degrees(np.arctan(8 / 1.8**2 - 1))
    known = well_crossplot(well_of("A", logs | rock, sw=np.where(gas, 0.2, 1)))
    assert known.angle == pytest.approx(wet_angle, abs=0.5)
    assert abs(well_crossplot(well_of("A", logs | rock)).angle - wet_angle) > 20


def layered(**more):
    """Shale over a sand of two kinds of thin beds, from 2000 m."""
    md = np.arange(1950.0, 2050.0, 0.5)
    beds = {"vp": (2400, 2000, 3000), "vs": (1000, 1200, 1800), "rho": (2.3, 2.0, 2.4)}
    bed = np.where(md < 2000, 0, 1 + np.arange(md.size) % 2)
    return WellData(
        "A", tuple(Log(r, md, np.take(v, bed) * 1.0, role=r) for r, v in beds.items()), **more
    )


def test_a_window_is_averaged_by_its_moduli_and_not_its_velocities():
    (case,) = model_top(layered(), depth=2000).cases
    modulus = 2 / (1 / (2.0 * 2000**2) + 1 / (2.4 * 3000**2))
    assert_allclose(
        case.response.lower, [np.sqrt(modulus / 2.2), 0.6 * np.sqrt(modulus / 2.2), 2.2]
    )
    assert_allclose(case.response.upper, [2400, 1000, 2.3])
    assert case.samples == (60, 60)


def test_impedance_logs_give_the_same_top_as_velocities():
    well = layered()
    vp, vs, rho = well.logs
    impedances = [
        Log(r, v.depth, v.values * rho.values, role=r) for r, v in (("ip", vp), ("is", vs))
    ]
    found = (model_top(w, depth=2000).cases[0] for w in (well, WellData("B", (*impedances, rho))))
    assert_allclose(*(case.response.gradient for case in found))


def test_a_window_that_is_not_what_it_seems_is_refused_or_doubted():
    well = layered(zones=(Zone("Thin", 2000, 2010),))
    assert model_top(well, depth=2000).warnings == ()
    assert "Thin is only 10 m long" in model_top(well, zone="thin").warnings[0]
    assert "Only 67% of 2030-2060 m" in model_top(well, depth=2030).warnings[0]
    with pytest.raises(MissingDataError, match="Under half of 2040-2070 m"):
        model_top(well, depth=2040)
    with pytest.raises(MissingDataError, match="lacks: S velocity"):
        model_top(WellData("A", well.logs[::2]), depth=2000)
    for wrong in ({}, {"depth": 2000, "zone": "Thin"}, {"depth": 2000, "window": 0}):
        with pytest.raises(RpcoreError, match=r"`depth`|`window`"):
            model_top(well, **wrong)


@pytest.mark.parametrize(("angles", "is_steady"), [((45, 70), False), ((85, 95), True)])
def test_a_trend_that_turns_between_its_halves_is_warned_of(angles, is_steady):
    size, angle = 0.05 * np.sin(np.arange(1.0, 101.0)), np.radians(np.repeat(angles, 50))
    found = AvoCrossplot(size * np.cos(angle), -size * np.sin(angle), "two rocks")
    assert ["φ is 45° in one half" in text for text in found.warnings] == [True] * (not is_steady)
