import numpy as np
import pytest
from numpy.testing import assert_allclose

from rpcore_db import Store
from support.made_up import well_of
from support.segy import flat, make_cube, make_segy, read_with_segyio, rock, rock_files

ROCK = rock(3, 4, 10)


@pytest.fixture
def inputs(tmp_path):
    return [f"--input={role}={path}" for role, path in rock_files(tmp_path, ROCK).items()]


@pytest.mark.parametrize(
    ("given", "written"),
    [
        ("eei=a=b.sgy", "a=b.sgy"),
        ("eei_chi=20.sgy", "eei_chi=20.sgy"),
        ("./eei=1.sgy", "eei=1.sgy"),
        ("{folder}/a=b.sgy", "a=b.sgy"),
        ("EEI={folder}/a.sgy", "a.sgy"),
    ],
)
def test_an_output_path_may_hold_an_equals_sign(cli, tmp_path, inputs, given, written):
    cli("compute", "eei", *inputs, "--output", given.format(folder=tmp_path))
    assert_allclose(read_with_segyio(written), flat(ROCK["vp"] * ROCK["rho"]), rtol=1e-5)
    assert not (tmp_path / "rpcore.db").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--output=vp.sgy --overwrite", "is also an input"),
        ("--output=old.sgy", "--overwrite"),
        ("--output=a.sgy --output=b.sgy", "twice"),
        ("--output=a.sgy --output=fluid_term=b.sgy", "twice"),
        ("--output=a.sgy --output=skeleton_term=a.sgy", "Two outputs"),
        ("--output=skeleton=a.sgy", "Did you mean 'skeleton_term'"),
        ("--output=a.csv", "written as SEG-Y"),
        ("--output=a.sgy --well=A", "either --well"),
        ("--output=a.sgy --scenario=gas", "only with --well"),
        ("--output=a.sgy --unit=ip=si", "no input 'ip'"),
        ("--output=a.sgy --unit=vp=kg/m3", "not a unit of P velocity"),
        ("--output=a.sgy --inline-byte=240", "1 to 237"),
        ("--output=a.sgy --inline-byte=9 --crossline-byte=21", "bytes 189 and 193"),
        ("--output=a.sgy --domain=deep", "time or depth"),
    ],
)
def test_a_mistake_gets_one_message_and_writes_nothing(cli, tmp_path, inputs, arguments, message):
    (tmp_path / "old.sgy").write_text("old")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert message in cli("compute", "fluid-term", *inputs, *arguments.split(), fails=True).err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_each_input_can_have_its_own_bytes_and_unit(cli, tmp_path, inputs):
    make_cube(tmp_path / "vp.sgy", ROCK["vp"] / 1000, lines=(9, 21))
    flags = ["--inline-byte=vp=9", "--crossline-byte=vp=21", "--unit=VP=km/s"]
    cli("compute", "elastic", *inputs, *flags, "--output=ip.sgy")
    assert_allclose(read_with_segyio("ip.sgy"), flat(ROCK["vp"] * ROCK["rho"]), rtol=1e-6)


def test_a_calibration_gives_the_same_numbers_on_a_log_and_on_a_volume(cli, tmp_path):
    logs = rock(1, 300)
    sw = np.clip((logs["vp"] / logs["vs"] - 1.4) / 1.3, 0, 1)
    curves = {role: values[0].astype(float) for role, values in {**logs, "sw": sw}.items()}
    with Store(tmp_path / "rpcore.db") as store:
        store.save_well(well_of("A", curves | {"depth": 2000 + 0.5 * np.arange(300)}))
    cli("calibrate", "chi", "--target", "sw", "--name", "wet")
    command = ["compute", "eei", "--calibration", "wet", "--target-units"]
    cli(*command, "--well", "A", "--output", "log.csv")
    inputs = [f"--input={k}={make_segy(tmp_path / f'{k}.sgy', v)}" for k, v in logs.items()]
    cli(*command, *inputs, "--output", "cube.sgy")
    log = np.genfromtxt(tmp_path / "log.csv", delimiter=",", skip_header=1, encoding="utf-8")
    assert_allclose(read_with_segyio("cube.sgy")[0], log[:, 1], atol=1e-5)


def test_attributes_are_listed_with_their_default_inputs(cli):
    listed = {item["name"]: item for item in cli("attributes", "--json").json}
    assert [item["role"] for item in listed["eei"]["inputs"]] == ["vp", "vs", "rho"]
    assert all(name in cli("attributes").out for name in listed)
    assert "skeleton_term" in cli("attributes", "fluid-term").out
