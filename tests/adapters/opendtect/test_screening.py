"""Judging a cube's unit from requests as short as one sample."""

import numpy as np
import pytest

from rpcore import RpcoreError, RpcoreWarning
from rpcore.roles import IP, SW, VP
from rpcore_adapters.opendtect.host.screening import Screen

RANDOM = np.random.default_rng(0)


def accepted(role, requests, unit=None):
    screen, verdicts = Screen(role, role.find_unit(unit), "Unit"), []
    for request in requests:
        try:
            screen(np.array(request, np.float32, ndmin=1))
            verdicts.append(True)
        except RpcoreError:
            verdicts.append(False)
    return np.array(verdicts)


@pytest.mark.parametrize(("role", "value"), [(IP, 7e6), (IP, 7.0), (SW, 80)])
def test_a_unit_that_is_far_out_is_refused_from_the_first_sample_of_a_slice(role, value):
    assert not accepted(role, [value] * 50).any()


def test_a_unit_that_is_nearly_possible_is_refused_once_a_slice_shows_it():
    assert not accepted(VP, RANDOM.uniform(9500, 12000, 200))[24:].any()
    assert accepted(VP, RANDOM.uniform(9500, 12000, 200), "ft/s").all()


def test_a_unit_that_is_possible_but_unlikely_is_questioned():
    with pytest.warns(RpcoreWarning, match="If it is in ft/s"):
        assert accepted(IP, [[7000 / 0.3048] * 100]).all()


def test_a_band_limited_slice_is_refused_even_where_it_looks_absolute():
    assert not accepted(IP, RANDOM.normal(0, 2000, 500))[60:].any()


def test_rare_odd_samples_never_add_up_to_a_refusal():
    values = RANDOM.uniform(5000, 9000, 5000)
    values[::20], values[5::20] = 60000, -RANDOM.uniform(1, 9, 250)
    assert accepted(IP, values).all()


def test_nulls_and_dead_traces_are_no_evidence():
    assert accepted(IP, [[0] * 50, [-999.25] * 40 + [7000] * 10, *[-999.25] * 50, 7000]).all()


def test_each_long_request_stands_on_its_own():
    good, bad = [7000] * 50, [7e6] * 50
    assert accepted(IP, [bad, good, bad, good]).tolist() == [False, True, False, True]


def test_a_muted_trace_is_undefined_where_it_is_muted_however_many_came_before():
    screen, trace = Screen(IP, IP.find_unit("si"), "Unit"), np.repeat(np.float32([0, 7e6]), 50)
    for _ in range(20):
        np.testing.assert_allclose(screen(trace), np.repeat([np.nan, 7000], 50), rtol=1e-6)
