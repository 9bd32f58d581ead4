"""Horizons in OpendTect's own `.hor` files."""

import shutil
import struct

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from rpcore import RpcoreError
from rpcore_adapters.formats import read_horizon
from support.survey import MadeSurvey, coordinates

Z = 1.2 + np.arange(20.0).reshape(4, 5) / 1000
Z[1], Z[2, 0], Z[3, 2] = np.nan, np.nan, np.nan


@pytest.fixture
def survey(tmp_path):
    return MadeSurvey(tmp_path / "survey")


@pytest.mark.parametrize("options", [{}, {"order": ">"}, {"only_z": False}])
def test_a_horizon_has_its_name_places_and_times(survey, options):
    horizon = read_horizon(survey.horizon("Top A/B", Z, **options))
    picked, (rows, columns) = np.isfinite(horizon.z), np.nonzero(np.isfinite(Z))
    lines = 10 + 2 * rows, 50 + columns
    assert (horizon.name, horizon.domain) == ("Top A/B", "time")
    assert_allclose(horizon.z[picked], 1000 * Z[rows, columns], atol=1e-3, rtol=0)
    assert_array_equal([horizon.inline[picked], horizon.crossline[picked]], lines)
    assert_allclose([horizon.x[picked], horizon.y[picked]], coordinates(*lines))


def test_the_unit_is_the_files_own_or_else_the_surveys(survey, tmp_path):
    in_feet = MadeSurvey(tmp_path / "feet", z=(0, 9000, 10, "F")).horizon("A", Z * 5000)
    stated = survey.horizon("A", Z * 5000, **{"ZDomain": "Depth", "ZDomain.Unit": "Feet"})
    for path in (in_feet, shutil.copy(stated, tmp_path)):
        horizon = read_horizon(path)
        assert (horizon.domain, np.nanmin(horizon.z)) == ("depth", pytest.approx(6000 * 0.3048))


def test_what_cannot_be_read_is_refused_by_name(survey):
    whole = (path := survey.horizon("A", Z)).read_bytes()
    for data, reason in [
        (whole.replace(b"version: 3", b"version: 2"), "version 2 of the horizon format"),
        (whole.replace(b"Int Data char", b"Other"), "stored as text"),
        (whole[:-30], "cut short"),
        (whole[:200], "cut short"),
    ]:
        path.write_bytes(data)
        with pytest.raises(RpcoreError, match=rf"A\.hor: .*{reason}"):
            read_horizon(path)


@pytest.mark.filterwarnings("ignore::rpcore.RpcoreWarning")
def test_any_damage_gives_a_horizon_or_a_refusal(survey, tmp_path):
    whole, path, refused = survey.horizon("A", Z).read_bytes(), tmp_path / "a.hor", 0
    for at in range(30, len(whole)):
        for value in (-1, 2**31 - 1):
            path.write_bytes(whole[:at] + struct.pack("<i", value) + whole[at + 4 :])
            try:
                assert read_horizon(path).z.size < len(whole)
            except RpcoreError:
                refused += 1
    assert refused > 100


def test_a_horizon_that_opendtect_wrote_has_the_values_that_it_read_back(data):
    horizon = read_horizon(data / "opendtect" / "Small_field" / "Surfaces" / "Top_Heimdal.hor")
    picked = np.isfinite(horizon.z)
    assert (horizon.name, horizon.domain, picked.sum()) == ("Top Heimdal", "time", 166)
    assert 118 not in horizon.inline[picked]
    for inline, crossline, time in ((110, 307, 2016.229), (102, 303, 2018.629)):
        at = (horizon.inline == inline) & (horizon.crossline == crossline)
        assert_allclose(horizon.z[at], [time], atol=1e-3, rtol=0)
    assert np.nansum(horizon.z) == pytest.approx(335232.41, abs=0.02)
