"""Wells' logs as strips on sections."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy.ndimage import gaussian_filter1d

from rpcore.well import Checkshot, Deviation, Log, WellData
from rpcore_adapters import views
from rpcore_adapters.seismic import Cubes, Layout, write_volume
from rpcore_adapters.seismic.survey.strips import Strips
from support.polygons import example_set

DEPTH = np.arange(1900.0, 2500.0, 0.25)
Z = np.arange(1900.0, 2500.0, 2.0)
SHIFT, HIGH_CUT = 10.0, 30.0
# A gas sand and a thin hard streak, in shale. With 2000 m/s, a metre is a millisecond.
BED = np.select([(DEPTH >= 2100) & (DEPTH < 2160), (DEPTH >= 2300) & (DEPTH < 2304)], [1, 2], 0)
ROCK = {"ip": np.take([7000.0, 5400, 11000], BED), "is": np.take([3400.0, 3500, 6000], BED)}
WELL = WellData(
    "A",
    tuple(Log(role, DEPTH, values, role=role) for role, values in ROCK.items()),
    checkshot=Checkshot(np.array([1000.0, 3000]), np.array([1000.0, 3000])),
    x=1250.0,
    y=5000.0,
    datum=0.0,
)


def cubes_from_the_log(folder, *, shift=SHIFT, speed=2000, domain="time"):
    width = np.sqrt(2 * np.log(2)) / (2 * np.pi * HIGH_CUT) * speed / 2 / 0.25
    files = {role: folder / f"{role}.sgy" for role in ROCK}
    for role, values in ROCK.items():
        trace = np.interp(Z - shift, DEPTH, gaussian_filter1d(values, width))
        place = {"inline": 1, "crossline": np.arange(21), "x": 1000 + 25 * np.arange(21), "y": 5000}
        write_volume(files[role], np.tile(trace, (21, 1)), z=Z, domain=domain, **place)
    return Cubes(files, layout=Layout(domain=domain))


def colours(cubes, what, well, strips):
    """Those of the strip, and those of the section at the same samples."""
    ax = views.plot_section(cubes, what, wells=[well], strips=strips, ax=Figure().add_subplot())
    section, *painted = ax.collections
    if not painted:
        return None
    (strip,) = painted
    centres = np.array([path.vertices[:4].mean(axis=0) for path in strip.get_paths()])
    assert_allclose(centres[:, 0], 10)
    beside = section.get_array()[np.searchsorted(Z, centres[:, 1] - 0.5), 9]
    return strip.to_rgba(strip.get_array()), section.to_rgba(beside)


@pytest.mark.parametrize("what", ["ip", "vpvs", "lambda_rho", example_set()])
def test_on_a_cube_made_from_its_own_log_a_strip_has_the_colours_beside_it(tmp_path, what):
    cubes = cubes_from_the_log(tmp_path)

    def mismatch(**strips):
        strip, beside = colours(cubes, what, WELL, Strips(**strips))
        return np.mean(np.abs(strip - beside).max(axis=1) > 0.04)

    assert mismatch(high_cut=HIGH_CUT, shifts={"a": SHIFT}) < 0.005
    assert mismatch(high_cut=HIGH_CUT) > 0.02
    assert mismatch(high_cut=250, shifts={"a": SHIFT}) > 0.01


def test_a_well_without_a_checkshot_or_without_the_log_gets_no_strip(tmp_path):
    cubes = cubes_from_the_log(tmp_path)
    assert colours(cubes, "ip", replace(WELL, checkshot=None), Strips()) is None
    assert colours(cubes, "vpvs", replace(WELL, logs=WELL.logs[:1]), Strips()) is None


def test_a_section_in_depth_needs_a_survey_and_no_checkshot(tmp_path):
    cubes = cubes_from_the_log(tmp_path, shift=0, speed=3000, domain="depth")
    md, none = np.array([0.0, 3000]), np.zeros(2)
    well = replace(WELL, checkshot=None, deviation=Deviation(md, none, none, md, none, none))
    assert_allclose(*colours(cubes, "ip", well, Strips(high_cut=HIGH_CUT)), atol=0.04)
