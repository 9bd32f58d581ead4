"""Files that would give a plausible wrong number if they were taken at their word."""

import numpy as np
import pytest
import segyio
from numpy.testing import assert_allclose

from rpcore import RpcoreError, RpcoreWarning
from rpcore_adapters.formats import Horizon, read_horizon
from rpcore_adapters.seismic import Cubes, open_volume
from support.segy import make_cube, make_segy, noise, read_with_segyio, rock

ROCK = rock(3, 4, 50)
IP, IS = ROCK["vp"] * ROCK["rho"], ROCK["vs"] * ROCK["rho"]


def compute(cli, tmp_path, attribute, cubes, fails=False):
    inputs = [
        f"--input={role}={make_cube(tmp_path / f'{role}.sgy', cube)}"
        for role, cube in cubes.items()
    ]
    return cli("compute", attribute, *inputs, "--output", "out.sgy", fails=fails).err


def test_integers_are_scaled_by_their_weighting_factor_and_floats_are_not(cli, tmp_path):
    headers = {169: [14, 10], 21: [1, 2]}
    make_segy(tmp_path / "a.sgy", np.full((2, 5), 512), headers, code=3)
    inputs = "--input", "intercept=a.sgy", "--input", "gradient=a.sgy"
    cli("compute", "projection", *inputs, "--output", "out.sgy")
    assert_allclose(read_with_segyio("out.sgy")[:, 0], [1 / 32, 1 / 2])
    with segyio.open("out.sgy", ignore_geometry=True) as file:
        assert not file.attributes(169)[:].any()
    with pytest.warns(RpcoreWarning, match="not applied"):
        floats = open_volume(make_segy(tmp_path / "b.sgy", np.full((2, 5), 512.0), headers))
    assert_allclose(floats.read(), 512)


def test_feet_in_the_text_header_are_honoured_and_passed_on(cli, tmp_path):
    for role, cube in {"ip": IP, "is": IS}.items():
        make_cube(tmp_path / f"{role}.sgy", cube, text="C 1 DOMAIN: DEPTH (FEET)", more={109: 1000})
    cli(
        "compute",
        "fluid-term",
        "--input",
        "ip=ip.sgy",
        "--input",
        "is=is.sgy",
        "--output",
        "out.sgy",
    )
    for name in ("ip.sgy", "out.sgy"):
        assert_allclose(open_volume(name).z[:2], [304.8, 306.0192])


@pytest.mark.parametrize(
    ("attribute", "cubes", "message", "fails"),
    [
        (
            "fluid-term",
            {"ip": np.where(np.arange(50) < 5, 99999, IP), "is": IS},
            "--input-null ip=99999",
            True,
        ),
        (
            "fluid-term",
            {"ip": np.where(np.arange(50) < 1, 77777, IP), "is": IS},
            "too large for any rock",
            False,
        ),
        ("fluid-term", {"ip": IP * 2.8, "is": IS * 2.8}, "ft/s", False),
        ("pore-fluid", {"vp": IP, "ip": ROCK["vp"]}, "swapped", True),
    ],
)
def test_values_that_pass_one_at_a_time_are_questioned(
    cli, tmp_path, attribute, cubes, message, fails
):
    assert message in compute(cli, tmp_path, attribute, cubes, fails)


def test_stack_numbers_in_the_offset_field_are_not_silently_degrees(cli, tmp_path):
    make_segy(tmp_path / "g.sgy", noise(8, 20), {21: np.repeat([1, 2], 4), 37: [1, 2, 3, 4] * 2})
    said = cli("compute", "intercept-gradient", "--input", "gather=g.sgy", "--output", "a.sgy").err
    assert "reach only 4°" in said


def test_a_horizon_in_depth_is_refused_on_a_cube_in_time(tmp_path):
    cubes = Cubes({"ip": make_cube(tmp_path / "ip.sgy", IP, text="C 1 DOMAIN: TIME")})
    (file := tmp_path / "h.csv").write_text("Inline,Crossline,Depth (m)\n100,300,40\n100,301,40\n")
    with pytest.raises(RpcoreError, match=r"is in depth, and .* in time"):
        cubes.slice("ip", horizon=read_horizon(file))
    assert cubes.slice("ip", horizon=read_horizon(file, z_unit="ms")).values[0, 0] == IP[0, 0, 10]


def test_a_horizon_on_every_third_line_still_covers_the_map(tmp_path):
    cubes = Cubes({"ip": make_cube(tmp_path / "ip.sgy", IP)})
    inline, crossline = np.array([[100.0, 100, 103, 103], [300, 303, 300, 303]])
    cut = cubes.slice("ip", horizon=Horizon("h", np.full(4, 40.0), inline, crossline))
    assert_allclose(cut.values, IP[..., 10])


def test_the_report_does_not_take_a_depth_cube_for_time(cli, tmp_path):
    make_cube(tmp_path / "ip_depth.sgy", IP)
    (tmp_path / "w.csv").write_text("DEPTH,GR\n1,50\n2,60\n")
    cli("wells", "add", "w.csv")
    assert (
        "--domain"
        in cli("report", "--output", "r.html", "--input", "ip=ip_depth.sgy", fails=True).err
    )
