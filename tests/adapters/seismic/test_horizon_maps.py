import csv

import numpy as np
import pytest
from numpy.testing import assert_allclose

from rpcore import RpcoreError
from rpcore_adapters.formats import Horizon
from rpcore_adapters.seismic import horizon_map, open_volume, write_volume

Z = np.arange(1000.0, 1200.0, 4.0)
INLINE, CROSSLINE = (n.ravel() for n in np.mgrid[1:5, 1:6])
TOP = 1050 + 3.0 * INLINE + 0.7 * CROSSLINE


def horizon(z=TOP):
    return Horizon("Top", z, INLINE.astype(float), CROSSLINE.astype(float))


@pytest.fixture
def cube(tmp_path):
    def written(values, text=""):
        data, path = np.broadcast_to(values, (TOP.size, Z.size)), tmp_path / "cube.sgy"
        stated = {"inline": INLINE, "crossline": CROSSLINE, "null": -999.25, "overwrite": True}
        write_volume(path, data, z=Z, text=text, **stated)
        return open_volume(path)

    return written


def test_the_value_and_the_mean_of_a_ramp_lie_between_its_samples(cube):
    ramp = cube(Z)
    assert_allclose(horizon_map(ramp, horizon()).values, TOP)
    assert_allclose(horizon_map(ramp, horizon(), window=(6, 6)).values, TOP + 6)
    assert_allclose(horizon_map(ramp, horizon(), window=(-10, 30)).values, TOP + 10, atol=1e-6)
    between = horizon_map(ramp, horizon(), base=horizon(TOP + 40), window=(8, 0))
    assert_allclose(between.values, TOP + 24, atol=1e-6)


def test_an_extreme_keeps_its_sign_and_the_rms_of_a_sine_is_its_amplitude_over_root_two(cube):
    spikes = cube(np.select([Z == 1080, Z == 1088, Z == 1180], [2.0, -3.0, 9.0]))
    found = {
        name: horizon_map(spikes, horizon(), window=(0, 50), statistic=name).values
        for name in ("min", "max", "extreme")
    }
    assert [set(values) for values in found.values()] == [{-3}, {2}, {-3}]
    sine = cube(np.sin(2 * np.pi * Z / 40))
    assert_allclose(horizon_map(sine, horizon(), window=(0, 80), statistic="rms").values, 0.5**0.5)


def test_a_class_thickness_counts_parts_of_samples_and_never_part_of_a_window(cube):
    codes = np.tile(np.where(Z < 1100, 1.0, 2.0), (TOP.size, 1))  # the boundary is at 1098 ms
    codes[0, Z == 1088] = np.nan
    picks = np.where(np.arange(TOP.size) == 1, np.nan, TOP)
    picks[2] = 1190
    found = horizon_map(cube(codes, "Unit: class codes"), horizon(picks), window=(0, 60), code=1)
    assert found.unit == "ms"
    assert_allclose(found.values, [np.nan, np.nan, *(1098 - TOP[3:])])


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("Unit: class codes", {"window": (0, 20)}, "class codes has no meaning"),
        ("", {"window": (0, 20), "code": 1}, "needs a volume of class codes"),
        ("", {"statistic": "rms"}, "needs `window`"),
        ("", {"window": (20, 0)}, "the top first"),
        ("", {"window": (900, 900)}, "no defined values"),
    ],
)
def test_a_map_that_would_mean_nothing_is_refused(cube, text, options, cause):
    with pytest.raises(RpcoreError, match=cause):
        horizon_map(cube(np.sin(Z) if not text else 1.0, text), horizon(), **options)


def test_the_command_writes_a_table_and_a_figure_without_a_project(cli, cube, tmp_path):
    cube(Z)
    rows = (f"{i},{j},{z}" for i, j, z in zip(INLINE, CROSSLINE, TOP, strict=True))
    (tmp_path / "top.csv").write_text("\n".join(["Inline,Crossline,TWT (ms)", *rows]))
    outputs = "--output", "map.csv", "--figure", "map.png"
    found = cli("map", "cube.sgy", "--horizon", "top.csv", "--window", -4, 4, *outputs, "--json")
    assert found.json["place"] == "From 4 ms above top to 4 ms below top"
    with (tmp_path / "map.csv").open() as file:
        assert_allclose([float(row["mean"]) for row in csv.DictReader(file)], TOP, atol=1e-3)
    assert (tmp_path / "map.png").stat().st_size > 10_000
    assert not (tmp_path / "rpcore.db").exists()
