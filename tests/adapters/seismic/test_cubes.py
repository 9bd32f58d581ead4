import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from rpcore import Recipe, RpcoreError
from rpcore_adapters.formats import Horizon
from rpcore_adapters.recipes import make_recipe
from rpcore_adapters.seismic import Cubes, compute_volume
from support.polygons import example_set
from support.segy import NEIGHBOURS, flat, make_cube, noise, read_with_segyio, rock, rock_files

ROCK = rock(4, 5, 12)
IP = ROCK["vp"] * ROCK["rho"]
ROW, COLUMN = np.indices((4, 5)).reshape(2, -1)


@pytest.fixture
def cubes(tmp_path):
    """Sorted backwards, and lacking the first trace."""
    kept = np.arange(19, 0, -1)
    more = {109: 1000, 181: 5000 + 25 * ROW[kept], 185: 9000 + 25 * COLUMN[kept]}
    return Cubes(rock_files(tmp_path, ROCK, traces=kept, steps=(2, 1), more=more))


def test_sections_run_in_the_order_of_their_line_numbers(cubes):
    section = cubes.section("ip", crossline=300)
    assert section.position.tolist() == [102, 104, 106]
    assert_array_equal(section.values, IP[1:, 0])
    assert_array_equal(cubes.section("vs", inline=102).values, ROCK["vs"][1])
    with pytest.raises(RpcoreError, match=r"no inline 101.*100 to 106 in steps of 2"):
        cubes.section("vs", inline=101)


def test_a_slice_is_the_mean_of_its_layers(cubes):
    expected = IP.copy()
    expected[0, 0] = np.nan
    assert_array_equal(cubes.slice("ip", z=1021).values, expected[..., 5])
    assert_allclose(cubes.slice("ip", z=1004, window=8).values, expected[..., :4].mean(-1), 1e-6)
    layers = cubes.layers("ip", z=1004, window=8).values
    assert np.isnan(layers[0]).all()
    assert_array_equal(layers[1:], np.moveaxis(expected[..., :4], -1, 0))
    with pytest.raises(RpcoreError, match="1000 to 1044"):
        cubes.slice("ip", z=1.02)


@pytest.mark.parametrize("by_lines", [True, False])
def test_a_horizon_is_followed_and_its_holes_are_kept(cubes, by_lines):
    row, column = ROW[:-1], COLUMN[:-1]
    lines, places = (100 + 2 * row, 300 + column), (5001 + 25.0 * row, 9000 + 25.0 * column)
    where = (*lines, None, None) if by_lines else (None, None, *places)
    found = cubes.slice("ip", horizon=Horizon("top", 1000 + 4.0 * (row + column), *where), z=8)
    expected = IP[ROW, COLUMN, ROW + COLUMN + 2]
    expected[[0, -1]] = np.nan
    assert_array_equal(found.values.ravel(), expected)


def test_class_codes_are_counted_and_not_averaged(cubes):
    recipe = make_recipe("classify", {"polygons": example_set()})
    codes = cubes.evaluate(recipe).astype(int)[::-1]
    assert len(np.unique(codes)) > 1
    found = cubes.slice(recipe, z=1020, window=100).values.ravel()[1:]
    assert found.tolist() == [np.bincount(trace).argmax() for trace in codes]


def test_a_window_on_a_few_traces_equals_those_of_the_whole_volume(tmp_path):
    files = {"a": make_cube(tmp_path / "a.sgy", noise(4, 5, 6))}
    compute_volume(Recipe(NEIGHBOURS), files, tmp_path / "out.sgy")
    found = Cubes(files).evaluate(Recipe(NEIGHBOURS), [17, 2, 2])
    assert_array_equal(found, read_with_segyio(tmp_path / "out.sgy")[[17, 2, 2]])


def test_the_nearest_trace_is_found_by_its_coordinates(cubes):
    assert_array_equal(cubes.evaluate("ip", [cubes.nearest_trace(5052, 9070)]), flat(IP)[[13]])


def test_one_damaged_line_number_does_not_make_a_vast_map(tmp_path):
    inline = np.append(100 + ROW[:-1], 1 << 24)
    cubes = Cubes({"ip": make_cube(tmp_path / "ip.sgy", IP, more={189: inline})})
    with pytest.raises(RpcoreError, match="limit of 10,000,000 cells"):
        cubes.slice("ip", z=0)
    assert_array_equal(cubes.section("ip", inline=100).values, IP[0])
