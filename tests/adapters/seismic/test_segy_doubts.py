"""SEG-Y whose sampling or coordinates are contradicted by something else in the file."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from rpcore import RpcoreWarning
from rpcore_adapters.recipes import make_recipe
from rpcore_adapters.seismic import Layout, compute_volume, open_volume
from support.segy import make_cube, noise, rock, rock_files

pytestmark = pytest.mark.filterwarnings("error::rpcore.errors.RpcoreWarning")
STEPS = np.arange(12)
X, Y = 500_000 + 25 * STEPS, 6_000_000
CENTIMETRES = {181: 100 * X, 185: 100 * Y}
EXTENT = "X min: 499987.50 max: 500287.50\nY min: 5999987.50 max: 6000012.50"


def cards(text):
    return "".join(f"C{n:2} {line}".ljust(80) for n, line in enumerate(text.splitlines(), 1))


def cube(folder, text, headers):
    """50 samples at 4 ms. The two-byte fields 89 and 105 are written as the top half of four."""
    more = {byte: value << 16 if byte in (89, 105) else value for byte, value in headers.items()}
    return make_cube(folder / "a.sgy", noise(3, 4, 50), text=cards(text), more=more)


@pytest.mark.parametrize(
    ("text", "headers", "doubt", "answer"),
    [
        ("SAMPLE RATE: 2 MS", {}, "every 4.*RATE: 2 MS", {"sample_interval": 2}),
        ("Sample interval (us): 2000", {}, "every 4.*2000", {"sample_interval": 2}),
        ("SOURCE DEPTH 4 M\nSAMPLE RATE 2MS", {}, "RATE 2MS", {"sample_interval": 2}),
        ("DEPTH STEP: 5 M", {}, "every 4.*5 M", {"sample_interval": 5}),
        ("", {105: 1000}, "byte 105 says 1000", {"first_sample": 1000}),
        ("", {105: -1000}, "byte 105 says 1000", {"first_sample": 0}),
        ("Time min: 1000 max: 1196 delta: 4", {}, "header says 1000", {"first_sample": 1000}),
        ("Time min: -1198.00 max: -998.00", {}, "header says 1000", {"first_sample": 1000}),
        ("Time min: -98.00 max: 102.00", {}, "header says -96", {"first_sample": -96}),
        ("", {181: 9000 + STEPS, 185: 210_000, 89: 2}, "seconds of arc", {"xy_unit": "m"}),
        ("", {181: 250 + STEPS, 185: 5840, 71: -100, 89: 3}, "in degrees", {"xy_unit": "m"}),
        ("", {181: 25000 + STEPS, 185: 584_000, 71: -10000}, "in degrees", {"xy_unit": "m"}),
        ("", CENTIMETRES, "on no map", {"xy_scalar": -100}),
        ("", {181: 10 * X, 185: 10 * Y}, "250 apart.*missing", {"xy_scalar": -10}),
        ("", {181: 50 * X, 185: 20_000_000, 71: 1}, "seems to be missing", {"xy_scalar": 1}),
    ],
)
def test_a_doubt_is_raised_until_it_is_answered(tmp_path, text, headers, doubt, answer):
    path = cube(tmp_path, text, headers)
    with pytest.warns(RpcoreWarning, match=doubt):
        assert open_volume(path).z[:2].tolist() == [0, 4]
    open_volume(path, layout=Layout(**answer))


@pytest.mark.parametrize(
    ("text", "headers"),
    [
        ("SAMPLE RATE: 2 MS\nRESAMPLED", {}),
        ("SAMPLE RATE: 2 MS\nOUTPUT AT 4MS", {}),
        ("RECORDING SAMPLE RATE: 2 MS", {}),
        ("SAMPLE INTERVAL: 4000 US", {}),
        ("Time min: -198.00 max: 2.00 delta: 200.00", {}),
        ("Time min: -4002.00 max: 102.00", {}),
        ("WATER DEPTH MIN: 80 MAX: 120", {}),
        ("", {105: -1000, 109: 1000}),
        ("", {105: 10 * STEPS}),
        ("", {181: X, 185: Y, 89: 2}),
        ("", {181: X + 39_000_000, 185: Y}),  # the easting starts with its zone
        ("", {181: 2_000_000 + 220 * STEPS, 185: 17_000_000}),  # a grid in feet
        ("", {181: 500_000 + 2000 * STEPS, 185: Y}),  # a coarse velocity model
        (EXTENT, {181: X, 185: Y}),
    ],
)
def test_a_good_file_raises_no_doubt(tmp_path, text, headers):
    assert open_volume(cube(tmp_path, text, headers)).z[0] == headers.get(109, 0)


def test_the_extent_in_the_text_gives_a_missing_scalar(tmp_path):
    with pytest.warns(RpcoreWarning, match="divided by 100"):
        volume = open_volume(cube(tmp_path, EXTENT, CENTIMETRES))
    assert_allclose([volume.x, volume.y], [X, np.full(12, Y)])


def test_an_output_holds_the_scalar_that_was_stated(tmp_path):
    inputs, output = rock_files(tmp_path, rock(3, 4, 5), more=CENTIMETRES), tmp_path / "out.sgy"
    compute_volume(
        make_recipe("fluid-term", {"c": 2}), inputs, output, layout=Layout(xy_scalar=-100)
    )
    assert_allclose(open_volume(output).x, X)
