"""The check of a cube's unit, which must not depend on how the host cuts the data."""

import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from rpcore import RpcoreError, RpcoreWarning
from rpcore.roles import INTERCEPT, IP, IS, RHO, SW, VP
from rpcore_adapters.opendtect.host.screening import Screen

RANDOM = np.random.default_rng(0)
pytestmark = pytest.mark.filterwarnings("error")


def screened(role, requests, unit=None, **cube):
    screen = Screen(role, role.find_unit(unit), "Unit", **cube)
    return np.concatenate([screen(np.array(r, np.float32, ndmin=1)) for r in requests])


@given(
    st.sampled_from([(role, unit.name) for role in (IS, VP, RHO, SW) for unit in role.units]),
    st.lists(st.sampled_from([0, -5, 0.3, 2.3, 10.3, 80, 2300, 32766, 5e4, 7e6, 1e30]), min_size=1),
    st.integers(1, 50),
)
def test_no_sample_depends_on_the_others(case, levels, size):
    (role, unit), values = case, np.repeat(np.float32(levels), 13)
    with warnings.catch_warnings(action="ignore"):
        alone = np.repeat([screened(role, [level], unit)[0] for level in levels], 13)
        cut = screened(role, np.split(values, range(size, values.size, size)), unit)
        screen = Screen(role, role.find_unit(unit), "Unit")
    assert_array_equal(cut, alone)
    # A job does not screen the values between these limits.
    ordinary = (values > screen.floor) & (values < screen.ceiling)
    assert_array_equal(alone[ordinary], screen.unit.convert(values[ordinary]))


@pytest.mark.parametrize(("role", "value"), [(IP, 7e6), (IP, 7.0), (SW, 80), (RHO, 2300)])
def test_a_unit_that_is_far_out_is_undefined_from_the_first_sample_of_a_slice(role, value):
    with pytest.warns(RpcoreWarning, match="Choose its unit") as caught:
        assert np.isnan(screened(role, [value] * 50)).all()
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("role", "values", "reason"),
    [
        (VP, RANDOM.uniform(9500, 12000, 200), "look like ft/s"),
        (IP, RANDOM.normal(0, 2000, 200), "band-limited"),
    ],
)
def test_a_nearly_possible_input_is_refused_by_its_cube_and_else_logged(role, values, reason):
    with pytest.raises(RpcoreError, match=reason):
        screened(role, values, specimen=values)
    with pytest.warns(RpcoreWarning, match=f"undefined or wrong.*{reason}"):
        screened(role, values)


@pytest.mark.parametrize("cube", [{}, {"specimen": np.full(100, 7000 / 0.3048)}])
def test_a_unit_that_is_possible_but_unlikely_is_questioned(cube):
    with pytest.warns(RpcoreWarning, match="If it is in ft/s"):
        assert np.isfinite(screened(IP, [[7000 / 0.3048] * 100], **cube)).all()


def test_every_sample_of_a_cube_that_passed_is_computed():
    assert_array_equal(screened(IS, [[2] * 50, 7e6], specimen=np.full(9, 3e3)), [2] * 50 + [7e6])


def test_nulls_dead_traces_and_water_are_no_evidence():
    requests = [[0] * 50, [-999.25] * 40 + [4000] * 10, [10.3] * 45, [4000] * 50]
    expected = np.repeat([np.nan, 4000, 10.3, 4000], [90, 10, 45, 50])
    assert_allclose(screened(IS, requests), expected, rtol=1e-6)


def test_a_muted_trace_is_undefined_where_it_is_muted_however_many_came_before():
    found = screened(IP, [np.repeat([0, 7e6], 50)] * 3, "si")
    assert_allclose(found, np.tile(np.repeat([np.nan, 7000], 50), 3), rtol=1e-6)


@pytest.mark.parametrize(
    ("role", "unit", "stored_as", "value", "is_undefined"),
    [
        (RHO, "kg/m3", None, 32766, True),
        (IP, "ft/s*g/cm3", "f4", 32767, True),
        (VP, "ft/s", None, 65534, True),
        (IP, "ft/s*g/cm3", "u2", 32766, False),
        (INTERCEPT, None, None, 32766, False),
        (INTERCEPT, None, "i2", 32766, True),
        (INTERCEPT, None, "i1", 126, True),
        (INTERCEPT, None, "u1", 254, True),
        (INTERCEPT, None, "u1", 253, False),
    ],
)
def test_the_mark_of_an_integer_cube_is_undefined(role, unit, stored_as, value, is_undefined):
    found = screened(role, [value], unit, stored_as=stored_as and np.dtype(stored_as))
    assert np.isnan(found[0]) == is_undefined


def test_without_its_cube_a_velocity_in_feet_is_undefined_wherever_it_is_impossible():
    with pytest.warns(RpcoreWarning, match="look like ft/s"):
        found = screened(VP, [[9500, 12000, 20000, 8000]])
    assert_array_equal(found, [np.nan, np.nan, np.nan, 8000])
