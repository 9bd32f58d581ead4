"""A run of zeros at either end of a trace is a mute, and a zero between live samples is data."""

import numpy as np
import pytest
import segyio
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from rpcore_adapters.recipes import make_recipe
from rpcore_adapters.seismic import Cubes, compute_arrays, compute_volume, open_volume
from rpcore_adapters.seismic.mutes import read_amplitudes
from support.segy import make_segy

ANGLES = {"angle1": 12, "angle2": 24, "angle3": 36}
X = np.sin(np.radians([12, 24, 36])) ** 2
# The far stack is muted in the first two samples, and the last sample is muted in all.
STACKS = np.array([[3, -2, -7, 0, 5, 0], [1, 4, 4, 0, 2, 0], [0, 0, 6, 9, 0, 0]], np.float32)
STACKS = np.insert(STACKS, 5, [1, 2, 4], axis=1)


def lines_through(live):
    """The gradient and intercept of each sample, through its live stacks."""
    fits = [
        np.polyfit(X[some], y[some], 1) if some.sum() > 1 else [np.nan] * 2
        for y, some in zip(STACKS.T, live.T, strict=True)
    ]
    return np.transpose(fits)


BY_RULE = lines_through(np.arange(7) >= np.where(np.arange(7) < 6, [[0], [0], [2]], 9))


@pytest.fixture
def stacks(tmp_path):
    return {f"stack{n}": make_segy(tmp_path / f"{n}.sgy", [y]) for n, y in enumerate(STACKS, 1)}


@given(st.lists(st.sampled_from([0, 0, 1, -2, np.nan]), min_size=1, max_size=9), st.data())
def test_any_range_of_a_trace_has_the_mutes_of_the_whole(tmp_path_factory, trace, data):
    volume = open_volume(make_segy(tmp_path_factory.getbasetemp() / "muted.sgy", [trace]))
    live = [at for at, value in enumerate(trace) if abs(value) > 0]
    expected = [v if live and live[0] <= at <= live[-1] else np.nan for at, v in enumerate(trace)]
    samples = slice(*sorted(data.draw(st.integers(0, len(trace))) for _ in range(2)))
    assert_array_equal(read_amplitudes(volume, [0], samples)[0], expected[samples])


def test_stacks_are_fitted_through_their_zeros_but_not_their_mutes(stacks):
    cubes, (b, a) = Cubes(stacks), BY_RULE
    for attribute, settings, output, expected in [
        ("intercept-gradient", {}, "gradient", b),
        ("reflectivity", {}, "s_reflectivity", (a - b) / 2),
        ("projection", {"chi": 30}, None, a * np.sqrt(0.75) + b / 2),
        ("intercept-gradient", {"zeros": "mute"}, "gradient", lines_through(STACKS != 0)[0]),
    ]:
        found = cubes.evaluate(make_recipe(attribute, ANGLES | settings), output=output)
        assert_allclose(found[0], expected, atol=1e-4)


def test_gathers_follow_the_same_rule(tmp_path):
    gather = make_segy(tmp_path / "g.sgy", STACKS, {189: 1, 193: 1, 37: [12, 24, 36]})
    outputs = {name: tmp_path / f"{name}.sgy" for name in ("gradient", "stack")}
    recipe = make_recipe("intercept-gradient", {"max_angle": 40})
    compute_volume(recipe, {"gather": gather}, outputs, null=np.nan)
    assert_allclose(open_volume(outputs["gradient"]).read()[0], BY_RULE[0], atol=1e-4)
    assert_allclose(open_volume(outputs["stack"]).read()[0, :4], [2, 1, 1, 3])


@pytest.mark.parametrize(
    ("settings", "live"), [({}, STACKS != 0), ({"zeros": "data"}, STACKS < 99)]
)
def test_on_arrays_a_setting_says_what_a_zero_is(settings, live):
    arrays = {f"stack{n}": values for n, values in enumerate(STACKS, 1)}
    found = compute_arrays(make_recipe("intercept-gradient", ANGLES | settings), arrays)
    assert_allclose(found["gradient"], lines_through(live)[0], atol=1e-4)


def test_a_muted_gradient_gives_no_projection(stacks):
    cubes = Cubes({"intercept": stacks["stack1"], "gradient": stacks["stack3"]})
    found = cubes.evaluate(make_recipe("projection", {"chi": 0}))
    assert_array_equal(found[0], [np.nan, np.nan, -7, 0, 5, 1, np.nan])


def test_the_8_bit_poseidon_cubes_give_a_gradient_without_holes(data, tmp_path):
    names = enumerate(("near", "mid", "far"), 1)
    files = {f"stack{n}": data / f"poseidon-stacks/cube_{name}.sgy" for n, name in names}
    output = tmp_path / "b.sgy"
    compute_volume(
        make_recipe("intercept-gradient", ANGLES), files, {"gradient": output}, null=-999
    )
    with segyio.open(output) as file:
        assert file.iline[2992][3, 690] == pytest.approx(19.8, abs=0.05)
        inside, found = (file.samples >= 2650) & (file.samples <= 3400), file.trace.raw[:]
    amplitudes = np.array([segyio.tools.cube(path)[..., inside].ravel() for path in files.values()])
    assert (amplitudes == 0).any(axis=0).mean() > 0.12
    assert_allclose(found[:, inside].ravel(), np.polyfit(X, amplitudes, 1)[0], atol=1e-3)
    assert (found[:, :50] == -999).all()  # the water column is muted
