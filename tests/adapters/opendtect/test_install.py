"""Attribute sets, and what installing does to a folder."""

import sys
import venv

import numpy as np
import pytest
import segyio
from numpy.testing import assert_allclose, assert_array_equal

from rpcore import Calibration, RpcoreError, RpcoreWarning
from rpcore.classification.polygons import PolygonSet
from rpcore.curves import parse_curve
from rpcore_adapters.opendtect import install
from rpcore_adapters.polygons import save_polygon_set
from rpcore_adapters.recipes import make_recipe
from rpcore_adapters.seismic import compute_volume, write_volume
from rpcore_adapters.wells import calibrate, compute_log
from rpcore_db import Store
from support.host import (
    check_entry,
    describe,
    find_entry,
    read_index,
    read_set,
    run_entry,
    run_script,
)
from support.made_up import elastic_logs, standard, textbook_eei, well_of
from support.polygons import example_set

LOGS = elastic_logs(np.random.default_rng(3), 300)
SW = 0.6 + 0.1 * standard(textbook_eei(LOGS, 25))
VELOCITIES = {"P velocity": LOGS["vp"], "S velocity": LOGS["vs"], "Density": LOGS["rho"]}
IMPEDANCES = {"P impedance": LOGS["vp"] * LOGS["rho"], "S impedance": LOGS["vs"] * LOGS["rho"]}
# Gas, brine, no class and undefined, in the example set.
POINTS = {"P impedance": [5400, 7000, 9000, np.nan], "S impedance": [3500, 3900, 4000, 4000]}


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path / "project.db") as store:
        store.save_well(well_of("A", LOGS, sw=SW))
        yield store


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "host"


def by_hand(name, c=2.0, attribute="poisson-impedance"):
    return Calibration(
        name=name, method="manual", attribute=attribute, parameter="c", parameters={"c": c}, value=c
    )


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("method", ["chi", "poisson-c"])
@pytest.mark.parametrize("target_units", [False, True])
def test_a_calibration_gives_the_same_on_a_log_a_cube_and_in_the_host(
    store, folder, tmp_path, method, target_units
):
    (record,) = calibrate(store, method, targets=["sw"], resamples=0)
    recipe = make_recipe(record.attribute, calibration=record, target_units=target_units)
    (log,) = compute_log(store, recipe, "A").values.values()

    files = {role: tmp_path / f"{role}.sgy" for role in ("vp", "vs", "rho")}
    for role, path in files.items():
        traces = np.tile(LOGS[role], (2, 1))
        write_volume(path, traces, z=4.0 * np.arange(300), inline=[1, 1], crossline=[1, 2])
    compute_volume(recipe, files, tmp_path / "out.sgy")
    with segyio.open(tmp_path / "out.sgy", ignore_geometry=True) as file:
        cube = file.trace[1]

    install(folder, store=store)
    entry = find_entry(folder, record.name + " (target units)" * target_units, VELOCITIES)
    store.close()
    store.path.unlink()  # a script never opens the project
    host = run_entry(entry, VELOCITIES, chunk=64)

    # Errors are relative to the impedances, of which the result may be a small difference.
    rounding = 3e-6 * 7000 * (abs(record.line.slope) if target_units else 1)
    assert_allclose(cube, log, rtol=0, atol=rounding)
    assert_allclose(host, log, rtol=0, atol=rounding)
    if target_units and method == "chi":
        assert_allclose(host, SW, atol=1e-4)


def test_a_set_asks_only_for_the_cubes_that_its_entries_need(store, folder):
    (fluid,) = calibrate(store, "poisson-c", targets=["sw"], resamples=0)
    (chi,) = calibrate(store, "chi", targets=["sw"], resamples=0)
    install(folder, store=store, units={"ip": "SI", "is": "SI"})
    cubes = {label: 1000 * values for label, values in IMPEDANCES.items()}
    p, s = IMPEDANCES.values()
    for kind in ("2D", "3D"):
        found = run_entry(find_entry(folder, fluid.name, cubes, kind), cubes)
        assert_allclose(found, p - fluid.value * s, atol=0.01)
    with pytest.raises(KeyError):  # at this K, EEI needs density
        find_entry(folder, chi.name, cubes)
    with_density = [*cubes, "Density"]
    assert find_entry(folder, chi.name, with_density).inputs == with_density
    assert find_entry(folder, fluid.name, with_density).inputs == list(cubes)


def test_every_entry_of_every_set_fits_its_script(store, folder):
    calibrate(store, "chi", targets=["sw"], resamples=0)
    save_polygon_set(store, example_set())
    done, forms = install(folder, store=store), {}
    index = read_index(folder)
    assert sorted(index.values()) == sorted(done.attribute_sets)
    for key, path in index.items():
        found = read_set(path)
        assert key.startswith(f"{found.kind}.rpcore")
        assert {name for e in found.entries.values() for name in e.inputs} == set(found.stored)
        for entry in found.entries.values():
            if entry.script not in forms:
                forms[entry.script] = describe(entry.script)
            check_entry(entry, forms[entry.script])
            assert entry.inputs == forms[entry.script]["Inputs"]


def test_users_names_stay_names(store, folder):
    names = ['x"\n!\n0.Definition: evil', "Brønn χ", "Bronn chi", "P impedance", "100% `a\\b"]
    store.add_calibrations(by_hand(name, c) for c, name in enumerate(names, 1))
    save_polygon_set(store, example_set("../'''\nimport os #"))
    done = install(folder, store=store)
    assert done.entries[:6] == (
        "x' ! 0.Definition: evil",
        "Bronn chi",
        "Bronn chi (2)",
        "P impedance (2)",
        "100% 'a/b",
        "../''' import os #",
    )
    for c, name in enumerate(done.entries[:5], 1):
        assert find_entry(folder, name, IMPEDANCES).values["Rotation c"] == c
    assert run_entry(find_entry(folder, done.entries[5], POINTS), POINTS)[0] == 1
    assert all(text.isascii() for text in contents(folder).values())
    assert {path.parent for path in done.scripts} == {folder}


def test_only_the_latest_calibration_is_offered_and_a_stale_one_is_marked(store, folder):
    store.add_calibrations([by_hand("mine", 1.0), by_hand("mine", 1.5)])
    store.add_calibrations([by_hand("orphan", attribute="uninstalled")])
    (record,) = calibrate(store, "poisson-c", targets=["sw"], resamples=0)
    store.save_well(well_of("A", LOGS, sw=SW[::-1]))
    with pytest.warns(RpcoreWarning) as caught:
        done = install(folder, store=store)
    assert done.entries == (
        "mine",
        f"{record.name} (stale)",
        f"{record.name} (target units) (stale)",
    )
    assert find_entry(folder, "mine", IMPEDANCES).values["Rotation c"] == 1.5
    left_out, stale = (str(warning.message) for warning in caught)
    assert "'orphan' is left out" in left_out
    assert "has changed in A" in stale


def test_a_polygon_set_has_its_own_entry_and_can_be_named_on_the_general_form(store, folder):
    save_polygon_set(store, example_set("Pay zone"))
    install(folder, store=store)
    expected = [1, 2, 0, np.nan]
    assert_array_equal(run_entry(find_entry(folder, "Pay zone", POINTS), POINTS), expected)
    named = run_script(folder / "ex_classify_ip_is.py", POINTS, {"Polygon set": "/F3/pay_zone"})
    assert_array_equal(named["Class"], expected)
    blank = run_script(folder / "ex_classify_ip_is.py", POINTS)
    assert np.isnan(blank["Class"]).all()
    assert "'Polygon set' is blank" in blank.log


def test_a_saved_entry_follows_its_polygon_set_while_it_can_and_then_stays(store, folder):
    first = example_set()
    save_polygon_set(store, first)
    install(folder, store=store)
    saved = find_entry(folder, "pay", POINTS)

    save_polygon_set(store, first.with_polygon("tight", [(8500, 2), (9500, 2), (9000, 3)]))
    install(folder, store=store)
    assert_array_equal(run_entry(saved, POINTS), [1, 2, 3, np.nan])

    moduli = PolygonSet("pay", parse_curve("bulk_modulus"), parse_curve("shear_modulus"))
    save_polygon_set(store, moduli.with_polygon("all", [(0, 0), (99, 0), (0, 99)]))
    assert saved.script in install(folder, store=store).kept
    assert_array_equal(run_entry(saved, POINTS), [1, 2, 3, np.nan])
    assert (run_entry(find_entry(folder, "pay", VELOCITIES), VELOCITIES) == 1).all()


def test_files_that_are_not_ours_are_never_replaced_unasked(folder):
    folder.mkdir()
    (folder / "ex_eei.py").write_text("mine")
    (folder / "ex_other.py").write_text("mine too")
    before = contents(folder)
    with pytest.raises(RpcoreError, match=r"ex_eei\.py.*overwrite=True"):
        install(folder)
    assert contents(folder) == before

    install(folder, overwrite=True)
    assert describe(folder / "ex_eei.py")["Output"] == ["EEI"]
    assert (folder / "ex_other.py").read_text() == "mine too"
    with (folder / "ex_elastic.py").open("a") as file:
        file.write("# an edit")
    with pytest.raises(RpcoreError, match=r"ex_elastic\.py"):
        install(folder)


def test_an_interrupted_installation_can_be_repeated(store, folder, monkeypatch):
    from rpcore_adapters.opendtect.menu import installing

    install(folder)
    store.add_calibrations([by_hand("mine")])
    write, room = installing._write, iter(range(3))

    def fill_the_disk(path, content):
        if next(room, None) is None:
            raise RpcoreError("No space left")
        write(path, content)

    with monkeypatch.context() as patch:
        patch.setattr(installing, "_write", fill_the_disk)
        with pytest.raises(RpcoreError, match="No space"):
            install(folder, store=store)
    store.add_calibrations([by_hand("mine", 3.0)])
    install(folder, store=store)
    assert find_entry(folder, "mine", IMPEDANCES).values["Rotation c"] == 3


def test_a_set_that_is_no_longer_offered_is_removed(store, folder):
    on_density = PolygonSet("pay", parse_curve("rho"), parse_curve("gr"))
    save_polygon_set(store, on_density.with_polygon("all", [(0, 0), (9, 0), (0, 999)]))
    with_project = install(folder, store=store).attribute_sets
    without = install(folder).attribute_sets
    assert set(folder.rglob("*.attr")) == set(without) < set(with_project)


@pytest.mark.skipif(sys.platform == "win32", reason="spaces trouble the host only on Linux")
def test_a_link_works_round_a_space_as_the_warning_says(tmp_path):
    with pytest.warns(RpcoreWarning, match="has a space.*ln -s"):
        install(tmp_path / "my scripts")
    name = "Poisson impedance (default settings)"
    entry = find_entry(tmp_path / "my scripts", name, IMPEDANCES)
    assert entry.script.is_file()
    with pytest.raises(AssertionError, match="can't open file"):
        describe(entry.script)
    (tmp_path / "link").symlink_to(tmp_path / "my scripts")
    install(tmp_path / "link")
    assert np.isfinite(run_entry(find_entry(tmp_path / "link", name, IMPEDANCES), IMPEDANCES)).all()


def test_polygons_are_found_in_a_folder_that_the_codec_would_garble(store, tmp_path):
    save_polygon_set(store, example_set())
    with pytest.warns(RpcoreWarning, match="not plain ASCII"):
        folder = install(tmp_path / "données", store=store).folder
    assert run_entry(find_entry(folder, "pay", POINTS), POINTS)[0] == 1


def test_the_command_needs_no_project_and_makes_none(cli, tmp_path):
    outcome = cli("opendtect", "install", "host")
    assert "no project" in outcome.err
    assert "File > Import" in outcome.out
    assert [path.name for path in tmp_path.iterdir()] == ["host"]


def test_the_command_offers_the_projects_calibrations(cli, store):
    store.add_calibrations([by_hand("mine")])
    outcome = cli("--db", store.path, "opendtect", "install", "host", "--json")
    assert outcome.json["entries"] == ["mine"]


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["host", "--header-bytes", "42"], "--header-bytes must be 44"),
        (["host", "--interpreter", "nowhere"], "is not an executable program"),
        (["host", "--unit", "ip=feet"], "not a unit"),
        (["host", "--unit", "pi=si"], "no role 'pi'"),
        (['a"b'], "double quotes"),
    ],
)
def test_mistakes_are_explained_before_anything_is_written(cli, tmp_path, arguments, reason):
    assert reason in cli("opendtect", "install", *arguments, fails=True).err
    assert not list(tmp_path.iterdir())


def test_a_python_without_rpcore_is_refused(cli, tmp_path):
    venv.create(tmp_path / "bare", symlinks=sys.platform != "win32")
    python = tmp_path / "bare" / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    said = cli("opendtect", "install", "host", "--interpreter", python, fails=True).err
    assert "cannot import rpcore" in said
