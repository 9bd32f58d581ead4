"""The wells that made a result travel with it, so that none of them passes for a blind well."""

from dataclasses import replace

import numpy as np
import pytest

from rpcore import Recipe, RpcoreWarning, get_registry
from rpcore.physics.wavelets import ricker
from rpcore.well import Checkshot
from rpcore_adapters.formats import read_wavelet
from rpcore_adapters.seismic import (
    compare_along_well,
    compute_volume,
    open_volume,
    write_volume,
    write_wavelet,
)
from rpcore_adapters.seismic.wells_used import is_blind
from support.made_up import elastic_logs, well_of

LOGS = elastic_logs(np.random.default_rng(0))
Z = np.arange(1000.0, 1080, 4)


def well(name):
    shot = Checkshot(LOGS["depth"][[0, -1]], np.array([1000.0, 1080.0]))
    return replace(well_of(name, LOGS), checkshot=shot, x=0.0, y=0.0)


def cube_made_with(folder, wells):
    """P impedance, computed from a cube that was itself made with these wells."""
    values, place = np.tile(3000 + 10 * np.sin(Z), (2, 1)), {"x": [0, 25], "y": [0, 0]}
    for name, scale in (("vp", 1), ("vs", 0.5), ("rho", 2.3 / 3000)):
        write_volume(
            folder / f"{name}.sgy", values * scale, z=Z, inline=1, crossline=[1, 2], **place
        )
    elastic = Recipe(get_registry().attribute("elastic"))
    inputs = {name: folder / f"{name}.sgy" for name in ("vp", "vs", "rho")}
    first = {"ip": folder / "ip.sgy", "is": folder / "is.sgy"}
    compute_volume(replace(elastic, made_from=wells), inputs, first)
    compute_volume(elastic, first, {"vpvs": folder / "vpvs.sgy"})
    return open_volume(folder / "vpvs.sgy")


def test_along_a_well_that_helped_to_make_the_inputs_is_not_blind(tmp_path):
    cube = cube_made_with(tmp_path, ("Sleipner Ø; 2", "B"))
    with pytest.warns(RpcoreWarning, match="not a blind well"):
        found = compare_along_well(well("sleipner ø; 2"), cube, "vpvs")
    assert (found.blind, found.wells_used) == (False, ("Sleipner Ø; 2", "B"))
    assert compare_along_well(well("C"), cube, "vpvs").blind is True
    assert compare_along_well(well("B"), open_volume(tmp_path / "vp.sgy"), "vp").blind is None


def test_no_well_is_called_blind_if_the_header_had_no_room_for_them_all(tmp_path):
    record = cube_made_with(tmp_path, tuple(f"15/9-F-{n} A" for n in range(200))).record
    assert is_blind("15/9-F-40 A", record) is False
    assert is_blind("15/9-F-199 A", record) is None


def test_a_wavelet_keeps_its_wells_until_its_file_is_replaced(tmp_path):
    path, wavelet = tmp_path / "w.csv", replace(ricker(30, 4), fitted_on=("A",))
    write_wavelet(wavelet, path)
    read = read_wavelet(path)
    assert Recipe(get_registry().attribute("model-inversion"), {"wavelet": read}).made_from == (
        "A",
    )
    write_wavelet(ricker(31, 4), path, overwrite=True)
    assert read_wavelet(path).fitted_on == ()
