from contextlib import nullcontext

import numpy as np
import pytest
from numpy.testing import assert_allclose

from rpcore import RpcoreWarning
from rpcore.well import Deviation, WellData
from rpcore_adapters.seismic import open_volume
from rpcore_adapters.seismic.map_units import map_unit
from rpcore_adapters.seismic.ties.well_path import TraceChoice, read_along
from support.segy import make_cube

FEET, METRES, UNSTATED = 2, 1, 0
EAST = Deviation.from_angles([0, 2000], [30, 30], [90, 90])


def line(path, code):
    """Traces every 400 units eastwards, whose values tell them apart."""
    east = 400 * np.arange(10)
    cube = np.broadcast_to((5000 + east)[None, :, None], (1, 10, 501)).astype("f4")
    return make_cube(path, cube, more={181: 2_000_000 + east, 185: 600_000}, binary={3255: code})


@pytest.mark.parametrize(
    ("code", "own", "scale", "offset"),
    [
        (FEET, None, 1, 500 / 0.3048),
        (UNSTATED, "ft", 1, 500 / 0.3048),
        (UNSTATED, None, 1, 500),
        (FEET, "m", 0.3048, 500 / 0.3048),
        (METRES, "ft", 1, 500 / 0.3048),
    ],
    ids=["the volume's", "the well's", "neither", "converted", "mislabelled"],
)
def test_a_well_is_laid_out_in_the_unit_of_the_volume(tmp_path, code, own, scale, offset):
    well = WellData("A", deviation=EAST, x=2e6 * scale, y=6e5 * scale, xy_unit=own)
    volume = open_volume(line(tmp_path / "a.sgy", code))
    with (
        pytest.warns(RpcoreWarning, match="the same coordinates")
        if code == METRES
        else nullcontext()
    ):
        place = well.position(np.array([1000.0]), map_unit(well, volume))
    assert_allclose(place, [[2e6 + offset, 6e5]])


def test_the_trace_that_is_read_is_the_one_at_the_wells_offset_in_feet(tmp_path):
    well, volume = WellData("A", deviation=EAST, x=2e6, y=6e5), line(tmp_path / "a.sgy", FEET)
    trace = read_along(open_volume(volume), well, np.full(501, 1000.0), TraceChoice())
    assert_allclose(trace, 5000 + 1600)  # 500 m is 1640 ft
