"""The steps of an inversion as commands of their own, on the made-up angle stacks."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from rpcore_adapters.seismic import open_volume, write_volume
from support import stacks
from support.stacks import WELLS, Survey, X, Z, project, well


@pytest.fixture
def field(tmp_path):
    Survey(noise=0.1).write(tmp_path)
    short = well("B", shear=slice(800, None))
    project(tmp_path / "rpcore.db", [well("A"), short, well("C", shear=None), well("D")]).close()


def test_gathers_are_tied_at_the_angle_of_their_stack(cli, field):
    angles = np.arange(0, 42, 2)
    gather = [stacks.stack(0, angle, stacks.ricker(25)) for angle in angles]
    write_volume("gather.sgy", gather, z=Z, inline=1, crossline=1, offset=angles)
    tie = "tie", "gather.sgy", "--well", "A", "--angles", 30, 40, "--json"
    own, vertical = cli(*tie), cli(*tie, "--angle", 0)
    assert "The synthetic is at 35.1°" in own.err
    assert own.json["r"] > 0.97 > 0.9 > vertical.json["r"]
    assert "far from the stack" in vertical.err


def test_a_short_shear_log_is_named_and_cuts_only_a_far_tie(cli, field):
    far = cli("tie", "stack32.sgy", "--well", "B", "--angle", 32, "--json")
    assert far.json["start"] > 1540
    assert "The shear log of B covers only 1551 to 1850 ms" in far.json["warnings"][0]
    near = cli("tie", "stack8.sgy", "--well", "B", "--angle", 8, "--json")
    assert near.json["start"] < 1160
    assert not near.json["warnings"]
    assert "no shear log" in cli("tie", "stack32.sgy", "--well", "C", "--angle", 32, fails=True).err


def test_a_wavelet_from_no_tie_and_the_default_damping_are_warned_of(cli, field):
    cli("low-frequency", "ip", "--like", "stack8.sgy", "--output", "model.sgy")
    cli("tie", "stack8.sgy", "--well", "A", "--extract-wavelet", "good.csv")
    wrong = cli("tie", "stack8.sgy", "--well", "A", "--at", 1, 5, "--extract-wavelet", "bad.csv")
    assert "is not a tie" in wrong.err
    inputs = "--input", "seismic=stack8.sgy", "--input", "model=model.sgy"
    invert = "compute", "model-inversion", *inputs, "--output", "ip.sgy", "--overwrite"
    assert "Warning" not in cli(*invert, "--set", "wavelet=good.csv", "--set", "damping=0.1").err
    assert "was not chosen for these data" in cli(*invert, "--set", "wavelet=good.csv").err
    said = cli(*invert, "--set", "wavelet=bad.csv", "--set", "damping=1", "--set", "scale=9").err
    assert "extracted from a poor tie at A" in said


def test_the_angles_of_the_stacks_do_not_change_a_calibration(cli, field):
    cli("calibrate", "chi", "--target", "vpvs", "--value", 30, "--well", "A", "--name", "mine")
    inputs = "--input", "stack1=stack8.sgy", "--input", "stack2=stack32.sgy"
    settings = "--set", "angle1=8", "--set", "angle2=32", "--calibration", "mine"
    project = "compute", "projection", *inputs, *settings, "--output", "chi.sgy", "--overwrite"
    assert "no longer" not in cli(*project).err
    assert "set chi, so the result no longer matches" in cli(*project, "--set", "chi=10").err


def test_a_model_is_stretched_between_two_horizons_in_either_order(cli, field, tmp_path):
    for name, times in (("top", [1300] * 5), ("base", [1700] * 4 + [1500])):
        rows = (f"{x},5000,{time}" for x, time in zip(X, times, strict=True))
        (tmp_path / f"{name}.csv").write_text("\n".join(["X,Y,TWT (ms)", *rows]))
    horizons = "--horizon", "base.csv", "--horizon", "top.csv"
    cli(
        "low-frequency",
        "ip",
        "--like",
        "stack8.sgy",
        "--well",
        WELLS[0],
        *horizons,
        "--output",
        "m.sgy",
    )
    model = open_volume("m.sgy").read()
    assert_allclose(model[4, (Z >= 1300) & (Z <= 1500)], model[0, (Z >= 1300) & (Z <= 1700)][::2])
    assert_allclose(model[4, (Z > 1500) & (Z < 1600)], model[0, (Z > 1700) & (Z < 1800)])
    twice = "--horizon", "top.csv", "--horizon", "top.csv", "--output", "n.sgy"
    assert (
        "the same horizon"
        in cli("low-frequency", "ip", "--like", "stack8.sgy", *twice, fails=True).err
    )
