"""Installing into a survey: which cubes are chosen, and what happens to the survey's files."""

import itertools
import os
import shutil
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from rpcore import Calibration, RpcoreError, RpcoreWarning
from rpcore_adapters.formats.dtect.folder import SurveyFolder
from rpcore_adapters.formats.dtect.native import native_text
from rpcore_adapters.opendtect import install, uninstall
from rpcore_adapters.opendtect.menu.entries import Menu
from rpcore_adapters.opendtect.menu.offering import SurveyOffer
from rpcore_adapters.opendtect.survey import own_set
from rpcore_adapters.seismic import open_volume
from rpcore_db import Store
from support.host_survey import read_list, run_in_survey, survey_sets
from support.made_up import elastic_logs, standard, textbook_eei
from support.survey import MadeSurvey, contents

LOGS = elastic_logs(np.random.default_rng(3), 330)
IP, IS, RHO = LOGS["vp"] * LOGS["rho"], LOGS["vs"] * LOGS["rho"], LOGS["rho"]
SET = native_text("Attribute definitions", ["Attribute Descriptions"])


@pytest.fixture
def survey(tmp_path):
    made = MadeSurvey(tmp_path / "survey", z=(1.0, 1.658, 0.002, "T"))
    made.enter("Attribs", "Mine", ".attr", Type="2D").write_text("my own set")
    return made


@pytest.fixture(scope="module")
def menu():
    return Menu(None)


def chosen(survey, menu, cubes, inputs=None, units=None):
    for name, values in cubes.items():
        survey.cube(name, values)
    offer = SurveyOffer.of(survey.path, menu, inputs or {}, units or {})
    return {role: (f.cube.name, f.unit.name) for role, f in offer.feeders.items()}


def check_three_commands(cli, survey, files, *options):
    """The installed calibration, in the host, must equal `compute` on the survey's files."""
    before = contents(survey)
    cli("opendtect", "import", survey)
    assert contents(survey) == before
    cli("calibrate", "chi", "--target", "sw", "--resamples", "0")
    done = cli("opendtect", "install", "scripts", "--survey", survey, *options).json
    after = contents(survey)
    touched = {path.name for path in after if after[path] != before.get(path)}
    assert touched == {".omf", ".omf.bak", "rpcore.attr"}

    loaded, name = survey_sets(survey)["rpcore"], done["entries"][0]
    assert list(loaded.entries)[: len(done["entries"])] == done["entries"]
    inputs = [f"--input={role}={survey / 'Seismics' / file}" for role, file in files.items()]
    units = [f"--unit={item['role']}={item['unit']}" for item in done["inputs"]]
    cli("compute", "eei", "--calibration", name, *inputs, *units, "--output", "eei.sgy")
    expected = open_volume("eei.sgy").read()
    one, eight = (run_in_survey(survey, loaded, name, cores=cores) for cores in (1, 8))
    assert_array_equal(one, eight)
    assert_allclose(one.reshape(expected.shape), expected, rtol=3e-6)
    return expected


def test_three_commands_put_a_calibration_in_the_survey(cli, survey):
    logs = {"Vp": LOGS["vp"], "Vs": LOGS["vs"], "Density": RHO}
    logs["Sw"] = 0.6 + 0.1 * standard(textbook_eei(LOGS, 25))
    survey.well("A", [({"Name": n}, 2000 + 0.5 * np.arange(330), v) for n, v in logs.items()])
    survey.cube("Elastic", {"Ip": IP * 1000, "Is": np.where(np.arange(330) < 60, 10.3, IS) * 1000})
    survey.cube("Rhob final", np.where(np.arange(330) % 50, RHO * 1000, 32767).astype("i2"))
    files = {"ip": "Elastic.cbvs#Ip", "is": "Elastic.cbvs#Is", "rho": "Rhob_final.cbvs"}
    found = check_three_commands(cli, survey.path, files, "--json")
    assert_array_equal(np.isnan(found[0]), np.arange(330) % 50 == 0)


@pytest.mark.parametrize("density", ["Density", "Density 16 bit"])
def test_three_commands_work_on_a_survey_that_opendtect_wrote(cli, data, tmp_path, density):
    survey = shutil.copytree(data / "opendtect" / "Small_field", tmp_path / "Small_field")
    files = {"ip": "Ip.cbvs", "is": "Is.cbvs", "rho": density.replace(" ", "_") + ".cbvs"}
    given = [f"--input=rho={density}"] * (density != "Density")
    found = check_three_commands(cli, survey, files, "--json", *given)
    assert np.isnan(found).sum() == (2523 if given else 0)


def test_the_set_that_opendtect_saved_still_runs(data, scripts):
    survey = data / "opendtect" / "Small_field"
    loaded = survey_sets(survey)["Saved by the user"]
    words = loaded.entries["Fluid term"].words
    words |= {"interpfile": sys.executable, "exfile": scripts / words["exfile"].split("/")[-1]}
    found = run_in_survey(survey, loaded, "Fluid term", in_editor=True)
    assert found[1, 3, 50] == pytest.approx((6207.569**2 - 2.333 * 2813.239**2) / 1e6, rel=1e-6)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("cubes", "p", "s"),
    [
        ({"Ip old": IP, "IP": IP, "AI": IP, "S impedance": IS}, "IP", "S impedance"),
        ({"Both": {"Ip": IP, "Is": IS}, "Shear_Impedance": IS}, "Both|Ip", "Shear_Impedance"),
        (
            {"2019 AI": IP, "AI model": IP, "AI filtered": IP - IP.mean(), "SI v2": IS},
            "2019 AI",
            "SI v2",
        ),
    ],
)
def test_a_cube_named_as_the_role_wins_or_the_only_one_that_fits(survey, menu, cubes, p, s):
    assert chosen(survey, menu, cubes) == {"ip": (p, "m/s*g/cm3"), "is": (s, "m/s*g/cm3")}


@pytest.mark.parametrize(
    ("cubes", "reason"),
    [
        ({"Ip 2019": IP, "Ip 2021": IP}, "Several cubes could be P impedance"),
        ({"Ip": IP - IP.mean(), "Ip 2021": IP}, "'Ip' cannot be ip: .* band-limited"),
    ],
)
def test_no_cube_is_guessed_and_with_nothing_to_offer_the_cubes_are_listed(survey, cubes, reason):
    for name, values in (cubes | {"Is": IS}).items():
        survey.cube(name, values)
    before = contents(survey.path.parent)
    with (
        pytest.warns(RpcoreWarning, match=reason),
        pytest.raises(RpcoreError, match=r"only is \('Is'\).*The cubes are: .*'Ip 2021', 'Is'"),
    ):
        install(survey.path.parent / "scripts", survey=survey.path)
    assert contents(survey.path.parent) == before


def test_a_cube_can_be_given_by_name_file_id_or_component(survey, menu):
    path = survey.cube("Run 1", IP)
    cubes = {"Ip": IP, "Is": IS, "Rho": RHO, "Run 2": {"A": IS, "Zp": IP}}
    for text in ("run 1", "Run_1.cbvs", "Seismics/Run_1.cbvs", path, "100010.2"):
        assert chosen(survey, menu, cubes, {"IP": text})["ip"][0] == "Run 1"
    for text in ("Run 2", "Run 2|Zp", "Run_2.cbvs#2"):
        assert chosen(survey, menu, cubes, {"ip": text})["ip"][0] == "Run 2|Zp"
    assert "rho" not in chosen(survey, menu, cubes, {"rho": ""})
    path.write_bytes(path.read_bytes()[:-9])
    for inputs, reason in [
        ({"ip": "Run 3"}, "no cube 'Run 3'"),
        ({"pi": "Ip"}, "no role 'pi'"),
        ({"is": "Run 2"}, r"could be any of 'Run 2\|A'"),
        ({"ip": "Is", "is": "Ip"}, "not swapped"),
        ({"rho": "Ip"}, "cannot be rho"),
        ({"ip": "Run 1"}, "cut short"),
    ]:
        with pytest.raises(RpcoreError, match=reason):
            chosen(survey, menu, cubes, inputs)


def test_units_follow_from_the_values_unless_they_are_stated(survey, menu):
    cubes = {"Vp": np.full(9, 9000.0), "Vs": np.full(9, 3900.0), "Density": RHO[:9] * 1000}
    units = {role: unit for role, (_, unit) in chosen(survey, menu, cubes).items()}
    assert units == {"vp": "ft/s", "vs": "ft/s", "rho": "kg/m3"}
    with pytest.raises(RpcoreError, match="look like kg/m3"):
        chosen(survey, menu, cubes, {"rho": "Density"}, {"rho": "g/cm3"})


def test_the_set_holds_only_what_can_be_fed_and_says_what_cannot(survey, tmp_path, scripts, caplog):
    survey.cube("Ip", IP)
    survey.cube("Is", IS)
    records = [
        Calibration(name=n, method="manual", attribute=a, parameter=p, parameters={p: v}, value=v)
        for n, a, p, v in [("ip", "poisson-impedance", "c", 2.9994), ("Far", "eei", "k", 0.2)]
    ]
    caplog.set_level("INFO", "rpcore")
    with Store(tmp_path / "project.db") as store:
        store.add_calibrations(records)
        with pytest.warns(RpcoreWarning, match="No cube is known for rho.* leaves out 'Far'"):
            done = install(tmp_path / "scripts", store=store, survey=survey.path)
    entries = survey_sets(survey.path)["rpcore"].entries
    assert next(iter(entries.values())).values["Rotation c"] == 2.9994
    assert "will round its c from 2.9994 to 3" in caplog.text
    assert {tuple(entry.inputs) for entry in entries.values()} == {("Ip", "Is")}
    assert [path.name for path in done.attribute_sets] == ["rpcore-ip-is-3D.attr"]
    assert {path.name for path in done.scripts} == {path.name for path in scripts.glob("*.py")}


def test_the_set_states_the_step_for_a_plugin_that_does_not_name_the_survey(survey, tmp_path):
    survey.cube("Stack", np.random.default_rng(0).normal(0, 0.05, 101), step=0.004)
    survey.cube("Trend", np.linspace(5000, 7000, 101), step=0.004)
    install(tmp_path / "scripts", survey=survey.path, inputs={"seismic": "Stack", "model": "Trend"})
    loaded = survey_sets(survey.path)["rpcore"]
    (name,) = [name for name, e in loaded.entries.items() if e.inputs == ["Stack", "Trend"]]
    old, new = (run_in_survey(survey.path, loaded, name, release=r) for r in ("7.0.4", "2025.1"))
    assert_array_equal(old, new)
    assert np.isfinite(old).all()


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text,
        lambda text: text.replace(b"\n", b"\r\n"),
        lambda text: text.replace(b"ID: 100080", b"ID: 100080`41") + b"\n-- a remark\n",
        lambda text: text.replace(b"Mine: 2", b"Br\xf8nn\\: old: 17"),
        lambda text: (
            text + b"Unreadable: 9\n!\nTemporary: 999999\nOther: dGB`Stream\n$Name: t\n!\n"
        ),
    ],
)
def test_the_list_gains_and_loses_only_our_entry(survey, change):
    folder, listing = SurveyFolder.read(survey.path), survey.path / "Attribs" / ".omf"
    listing.write_bytes(before := change(listing.read_bytes()))
    listing.chmod(0o664)
    mode, changed = listing.stat().st_mode, int(listing.stat().st_mtime)
    number = 1 + max(
        n for n in (2, 9, 17, 41) if n == 2 or b"%d\n" % n in before.replace(b"999", b"")
    )
    counted = before.replace(b"`41", b"").replace(b"ID: 100080", b"ID: 100080`%d" % number)

    assert own_set.add_set(folder, SET) == "rpcore"
    added = listing.read_bytes().removeprefix(counted)
    assert added.splitlines()[:2] == [b"rpcore: %d" % number, b"Attribute definitions: dGB`Stream"]
    assert (b"\r" in added) == (b"\r" in before)
    assert listing.with_name(".omf.bak").read_bytes() == before
    assert listing.stat().st_mode == mode
    assert int(listing.stat().st_mtime) > changed

    own_set.add_set(folder, SET.replace("Descriptions", "Descriptions\nType: 3D"))
    assert listing.read_bytes() == counted + added
    assert "Type: 3D" in listing.with_name("rpcore.attr").read_text()
    assert uninstall(survey.path) == ["rpcore"]
    assert listing.read_bytes() == counted
    assert {path.name for path in listing.parent.iterdir()} == {".omf", ".omf.bak", "Mine.attr"}


def test_a_list_without_its_last_mark_or_a_missing_one_is_completed(survey):
    folder, listing = SurveyFolder.read(survey.path), survey.path / "Attribs" / ".omf"
    whole = listing.read_bytes()
    listing.write_bytes(whole[:-30])
    with pytest.raises(RpcoreError, match="cut short"):
        own_set.add_set(folder, SET)
    listing.write_bytes(whole.removesuffix(b"\n!\n"))
    own_set.add_set(folder, SET)
    assert [name for name, *_ in read_list(listing.parent).values()] == [
        "Attribs",
        "Mine",
        "rpcore",
    ]
    listing.unlink()
    with pytest.raises(RpcoreError, match=r"Restore it from \.omf\.bak"):
        own_set.add_set(folder, SET)
    shutil.rmtree(listing.parent)
    own_set.add_set(folder, SET)
    assert list(read_list(listing.parent)) == ["100080.1", "100080.2"]


def test_a_set_that_the_user_has_saved_is_theirs(survey):
    folder = SurveyFolder.read(survey.path)
    own_set.add_set(folder, SET)
    saved = survey.path / "Attribs" / "rpcore.attr"
    saved.write_text(text := saved.read_text().replace("Descriptions", "Descriptions\nMine: Yes"))
    assert own_set.add_set(folder, SET) == own_set.add_set(folder, SET) == "rpcore 2"
    assert uninstall(survey.path) == ["rpcore 2"]
    assert uninstall(survey.path) == []
    assert saved.read_text() == text


def test_a_list_that_the_host_changes_meanwhile_is_left_alone(survey, monkeypatch):
    write = own_set._write

    def while_the_host_saves(path, data):
        write(path, data)
        survey.enter("Attribs", "Just saved", ".attr")

    monkeypatch.setattr(own_set, "_write", while_the_host_saves)
    with pytest.raises(RpcoreError, match="has just changed"):
        own_set.add_set(SurveyFolder.read(survey.path), SET)
    assert list(read_list(survey.path / "Attribs").values())[-1][0] == "Just saved"


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it kills a forked process")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("removing", [False, True])
def test_a_kill_at_any_point_leaves_a_whole_list_and_the_next_run_finishes(tmp_path, removing):
    def work(folder):
        return own_set.remove_sets(folder) if removing else own_set.add_set(folder, SET)

    for fatal in itertools.count():
        made = MadeSurvey(tmp_path / str(fatal))
        made.enter("Attribs", "Mine", ".attr").write_text("my own set")
        folder, attribs = SurveyFolder.read(made.path), made.path / "Attribs"
        if removing:
            own_set.add_set(folder, SET)
        if not (child := os.fork()):
            try:
                left = iter(range(fatal))

                def die(event, _, left=left):
                    if event.startswith(("open", "os.")) and next(left, None) is None:
                        os._exit(9)

                sys.addaudithook(die)
                work(folder)
                os._exit(0)
            finally:
                os._exit(1)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        assert status in (0, 9)
        _, *sets = read_list(attribs).values()
        assert [name for name, *_ in sets] in (["Mine"], ["Mine", "rpcore"])
        assert all((attribs / keys["$Name"]).stat().st_size for *_, keys in sets)
        work(folder)
        assert len(read_list(attribs)) == 3 - removing
        names = {path.name for path in attribs.iterdir()} - {".omf", ".omf.bak", "Mine.attr"}
        assert names == (set() if removing else {"rpcore.attr"})
        if not status:
            break
    assert fatal > 10


def test_the_command_says_what_it_chose_and_can_undo_it(cli, survey):
    survey.cube("Ip", IP)
    survey.cube("Shear impedance 2020", IS)
    said = cli("opendtect", "install", "scripts", "--survey", survey.path).out
    for text in ("named as the role", "Shear impedance 2020", "alone fits", "Open set"):
        assert text in said
    assert (
        "Removed" in cli("opendtect", "install", "scripts", "--survey", survey.path, "--remove").out
    )
    assert not survey_sets(survey.path)
    assert "--survey" in cli("opendtect", "install", "scripts", "--remove", fails=True).err
    assert "--survey" in cli("opendtect", "install", "scripts", "--input=ip=Ip", fails=True).err
