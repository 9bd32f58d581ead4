import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from wellpathpy.mincurve import minimum_curvature

from rpcore import MissingDataError
from rpcore.logs import WellLogs
from rpcore.seismic.time_depth import TimeDepth, vertical_depth
from rpcore.well import Checkshot, Deviation, Log, WellData

RADIUS = 2000 / np.pi
BUILD = Deviation.from_angles([0, 1000, 2000], [0, 0, 90], [90, 90, 90])


def test_a_survey_follows_its_circle_between_stations():
    md = np.linspace(1000, 2000, 11)
    turn = (md - 1000) / RADIUS
    expected = [1000 + RADIUS * np.sin(turn), 0 * md, RADIUS * (1 - np.cos(turn))]
    assert_allclose(BUILD.at(md), expected, atol=1e-9)
    assert np.isnan(BUILD.at([-1, 2001, np.nan])).all()


@given(st.integers(0, 2**32 - 1))
def test_stations_agree_with_wellpathpy_and_the_path_is_as_long_as_the_hole(seed):
    random = np.random.default_rng(seed)
    md = np.append(0, np.cumsum(random.uniform(5, 400, 8)))
    angles = random.uniform(0, 85, 9), random.uniform(0, 360, 9)
    path = Deviation.from_angles(md, *angles)
    assert_allclose(path.at(md), minimum_curvature(md, *angles)[:3], atol=1e-6)
    legs = np.diff(path.at(np.linspace(0, md[-1], 50_001)))
    assert np.linalg.norm(legs, axis=0).sum() == pytest.approx(md[-1], abs=0.01)


def test_a_track_of_positions_stays_straight():
    track = Deviation.from_positions(BUILD.md, BUILD.tvd, BUILD.north, BUILD.east)
    assert_allclose(track.at(1500), [1000 + RADIUS / 2, 0, RADIUS / 2], atol=1e-9)


def test_time_and_the_tvd_curve_use_the_same_arc():
    ends = np.array([0.0, 2000])
    logs = (Log("GR", ends, ends),)
    well = WellData("A", logs, deviation=BUILD, checkshot=Checkshot(ends, ends, "tvdss"), datum=30)
    assert TimeDepth.of(well).md_at(1420) == pytest.approx(1499.8, abs=0.05)
    assert WellLogs(well).curve("tvd").at(np.array([1500.0])) == pytest.approx(1450.2, abs=0.05)


@pytest.mark.parametrize(
    ("own", "wanted", "expected"),
    [
        (None, None, 1500),
        (None, "ft", 1000 + 500 / 0.3048),
        ("ft", None, 1000 + 500 / 0.3048),
        ("ft", "m", 304.8 + 500),
    ],
)
def test_offsets_are_added_in_the_unit_of_the_map(own, wanted, expected):
    path = Deviation.from_angles([0, 1000], [30, 30], [90, 90])
    well = WellData("A", deviation=path, x=1000, y=0, xy_unit=own)
    assert_allclose(well.position(np.array([1000, 5000]), wanted), [[expected, 0]] * 2, atol=1e-9)


def test_a_path_given_below_sea_level_stays_there_under_a_new_datum():
    md = np.array([0.0, 1200, 1700])
    path = Deviation(md, md * 0, md * 0, np.array([0.0, 1200, 1600]), md * 0, md * 0, datum=200)
    well = WellData("A", deviation=path)
    for case in (well, well.with_datum(30)):
        assert_allclose(vertical_depth(case, md[1:], "tvdss"), [1000, 1400])
    assert_allclose(well.with_datum(30).tvd(md), [0, 1030, 1430])


def test_a_stray_depth_is_not_resampled_across():
    depth = np.append(1000 + 0.15 * np.arange(299), 1e9)
    values = {"vp": 3000.0, "vs": 1500.0, "rho": 2.3, "phi": 0.2}
    logs = tuple(Log(r, depth, np.full(300, v), role=r) for r, v in values.items())
    with pytest.raises(MissingDataError, match=r"jump from 1044.7 to 1e\+09 m"):
        WellLogs(WellData("A", logs)).curve("pore-fluid")
