import numpy as np
import pytest

from rpcore import RpcoreWarning
from rpcore_adapters.opendtect import install
from rpcore_adapters.recipes import make_recipe
from rpcore_adapters.seismic import compute_arrays
from support.host import run_script

# Smith and Gidlow's five sands, first with gas and then wet. The background is at 66°.
A = 2 * np.array([-0.167, -0.071, -0.006, 0.006, 0.056, -0.071, -0.016, 0.025, 0.034, 0.068])
B = 2 * np.array([0.083, -0.019, -0.085, -0.097, -0.144, 0.179, 0.036, -0.053, -0.070, -0.132])
GAS_ONLY = [40, 30, 25, 20, 0, 0, 0, 0, 0, 0]


def classes(a=A, b=B, **settings):
    recipe = make_recipe("avo-class", {"angle": 66, **settings})
    return compute_arrays(recipe, {"intercept": a, "gradient": b})["avo_class"].tolist()


def test_only_samples_with_a_negative_fluid_factor_get_a_class():
    assert classes() == GAS_ONLY
    assert classes(max_fluid_factor=-0.01) == [40, 30, 25, 20, 10, 0, 0, 0, 0, 0]
    assert classes(max_fluid_factor=1) == [40, 30, 25, 20, 10, 40, 40, 10, 10, 10]


def test_amplitudes_are_brought_to_reflection_coefficients_of_normal_polarity():
    assert classes(-500 * A, -500 * B, scale=500, polarity="reverse") == GAS_ONLY
    with pytest.warns(RpcoreWarning, match="scale of a well tie"):
        assert np.isnan(classes(500 * A, 500 * B)).all()


def test_opendtect_gets_the_same_classes(tmp_path):
    script = install(tmp_path).folder / "ex_avo_class.py"
    found = run_script(script, {"Intercept": A, "Gradient": B}, {"Crossplot angle (degrees)": 66})
    assert found["AVO class"].tolist() == GAS_ONLY
