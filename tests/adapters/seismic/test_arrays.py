import dask
import dask.array as da
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from rpcore import Recipe, RpcoreError, Sampling
from rpcore_adapters.recipes import make_recipe
from rpcore_adapters.seismic import compute_arrays
from support.segy import NEIGHBOURS, RUNNING_SUM, noise, rock


def labelled(cube, z="twt"):
    coords = {"iline": 10 + np.arange(5), "xline": 2 * np.arange(7), z: 1000 + 4 * np.arange(9)}
    return xr.DataArray(cube, coords).assign_coords(cdp_x=(("iline", "xline"), noise(5, 7)))


def never(*_, **__):
    raise AssertionError("computed too soon")


def test_xarray_stays_lazy_and_keeps_its_coordinates():
    cubes = rock(5, 7, 9)
    lazy = {role: labelled(cube).chunk(iline=2, twt=4) for role, cube in cubes.items()}
    lazy["rho"] = (lazy["rho"] * 1000).transpose().chunk(iline=3)
    with dask.config.set(scheduler=never):
        result = compute_arrays(make_recipe("fluid-term", {"c": 2}), lazy, units={"rho": "kg/m3"})
    assert result["fluid_term"].chunks == lazy["vp"].chunks
    assert result["fluid_term"].dtype == np.float32
    assert result["fluid_term"].attrs["units"] == "GPa·g/cm³"
    vp, vs, rho = cubes.values()
    expected = labelled(rho**2 * (vp**2 - 2 * vs**2) / 1e6)
    xr.testing.assert_allclose(result["fluid_term"].compute(), expected, atol=1e-4)


@pytest.mark.parametrize("chunks", [1, (2, 3, 4), (5, 2, 9)])
@pytest.mark.parametrize("reach", [0, 2, 6])
def test_windows_reach_across_chunks(chunks, reach):
    cube, recipe, step = noise(5, 7, 9), Recipe(NEIGHBOURS, {"reach": reach}), Sampling(4)
    lazy = compute_arrays(recipe, {"a": da.from_array(cube, chunks)}, sampling=step)["out"]
    assert_array_equal(lazy.compute(), compute_arrays(recipe, {"a": cube}, sampling=step)["out"])


def test_whole_traces_take_z_from_the_coordinate_wherever_it_is():
    cube = labelled(noise(5, 7, 9)).transpose("twt", ...)
    seconds = cube.assign_coords(twt=("twt", cube.twt.values / 1000, {"units": "s"})).chunk(2)
    result = compute_arrays(Recipe(RUNNING_SUM), {"a": seconds})["out"]
    assert result.dims == cube.dims
    assert_allclose(result, cube.cumsum("twt") + cube.twt, rtol=1e-6)


def test_time_or_depth_is_not_guessed_for_whole_traces():
    with pytest.raises(RpcoreError, match="time or depth"):
        compute_arrays(Recipe(RUNNING_SUM), {"a": labelled(noise(5, 7, 9), "samples")})


def test_coordinates_that_differ_are_refused():
    cubes = {role: labelled(cube) for role, cube in rock(5, 7, 9).items()}
    cubes["vs"] = cubes["vs"].assign_coords(iline=np.arange(5))
    with pytest.raises(RpcoreError, match="differ in their coordinates"):
        compute_arrays(make_recipe("eei"), cubes)


@pytest.mark.parametrize("wrap", [np.asarray, lambda cube: da.from_array(cube, 3)])
def test_values_that_contradict_their_unit_are_refused(wrap):
    cubes = rock(5, 7, 9)
    cubes["rho"] *= 1000
    with pytest.raises(RpcoreError, match="kg/m3"):
        np.asarray(
            compute_arrays(make_recipe("eei"), {k: wrap(v) for k, v in cubes.items()})["eei"]
        )


def test_an_array_states_its_own_unit_and_1e30_is_undefined():
    cubes = rock(5, 7, 9)
    given = {role: labelled(cube.copy()) for role, cube in cubes.items()}
    given["vp"] = (given["vp"] / 0.3048).assign_attrs(units="ft/s")
    given["rho"][0, 0, 0] = 1e30
    expected = cubes["vp"] * cubes["rho"]
    expected[0, 0, 0] = np.nan
    assert_allclose(compute_arrays(make_recipe("elastic"), given)["ip"], expected, rtol=1e-6)
