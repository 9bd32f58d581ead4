"""Importing the wells of a survey, and listing what it holds."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from rpcore import RpcoreError, RpcoreWarning
from rpcore.well import Log, WellData, Zone
from rpcore_adapters.formats.dtect.folder import WELL, SurveyFolder, named
from rpcore_adapters.opendtect import describe_survey, import_survey
from rpcore_adapters.opendtect.survey.wells import read_well
from rpcore_adapters.wells import add_zone, remove_zone, set_location, set_roles
from rpcore_db import Store
from support.survey import MadeSurvey, contents, native

FOOT = 0.3048
MD = 2000 + 0.5 * np.arange(40)
VP = np.linspace(2800, 3190, 40)


def log(name, values, mnemonic="", unit="", depths=MD, **keys):
    keys = {key.replace("_", " "): value for key, value in keys.items()}
    return {"Name": name, "Mnemonic": mnemonic, "Unit of Measure": unit} | keys, depths, values


P_LOG, S_LOG = log("P edited", VP, "PVEL", "m/s"), log("Shear", 2e6 * FOOT / VP, "DTS", "us/ft")
WELL_A = {"markers": {"Top Sand": 2005, "Shale": 2015}, "times": [(30, 0), (3000, 2.5)]}


@pytest.fixture
def survey(tmp_path):
    made = MadeSurvey(tmp_path / "survey")
    made.well("A", [P_LOG, S_LOG], **WELL_A)
    return made


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path / "project.db") as store:
        yield store


def outcomes(store, survey, **options):
    return {w.name: (w.outcome, *w.changes) for w in import_survey(store, survey.path, **options)}


@pytest.mark.filterwarnings("error::rpcore.RpcoreWarning")
def test_a_well_comes_with_its_logs_zones_track_and_times(store, survey):
    track = [(1000, 5000, -30, 0), (1000, 5000, 970, 1000), (1600, 5000, 1770, 2000)]
    survey.well("15/9-Å 1", [P_LOG, S_LOG], track=track, uwi="NO 1", **WELL_A)
    before = contents(survey.path)
    assert outcomes(store, survey, wells=["15/9-å 1"]) == {"15/9-Å 1": ("added",)}
    assert contents(survey.path) == before

    well = store.well("15/9-Å 1")
    assert_allclose([well.roles()[role].values for role in ("vp", "vs")], [VP, VP / 2], rtol=1e-6)
    assert_array_equal(well.roles()["vp"].depth, MD)
    assert well.zones == (Zone("Sand", 2005, 2015), Zone("Shale", 2015, None))
    assert (well.uwi, well.x, well.y, well.xy_unit, well.datum) == ("NO 1", 1000, 5000, "m", 30)
    assert_allclose(well.deviation.at(1500), [1400, 0, 300])
    assert_array_equal([well.checkshot.depth, well.checkshot.time], [[30, 3000], [0, 2500]])


@pytest.mark.parametrize(
    ("keys", "role", "stored", "expected"),
    [
        ({"unit": "Km/second", "Storage_type": "Swapped"}, "vp", VP / 1000, VP),
        (
            {"unit": "Feet/second", "Storage_type": "Ascii", "Header_info": "Yes"},
            "vp",
            VP / FOOT,
            VP,
        ),
        ({"unit": "Microseconds/meter", "Header_info": "Yes"}, "vp", 1e6 / VP, VP),
        ({"unit": "Converted to SI from us/ft"}, "vp", 1 / VP, VP),
        ({"unit": "Converted to SI from g/cc"}, "rho", VP * 0.8, VP * 0.0008),
        ({"unit": "API"}, "gr", np.r_[-999.25, VP[1:] / 40], np.r_[np.nan, VP[1:] / 40]),
        ({"unit": "m/s x kg/m3"}, "ip", VP * 2000, VP * 2),
        ({"unit": "Percent"}, "sw", np.r_[np.nan, VP[1:] / 40], np.r_[np.nan, VP[1:] / 4000]),
    ],
)
def test_a_log_is_read_in_any_storage_and_unit(store, survey, keys, role, stored, expected):
    mnemonic = {"vp": "PVEL", "rho": "RHOB", "ip": "AI", "sw": "SW", "gr": "GR"}[role]
    survey.well("A", [log("Any name", stored, mnemonic, **keys)])
    import_survey(store, survey.path)
    assert_allclose(store.well("A").roles()[role].values, expected, rtol=1e-6)


@pytest.mark.parametrize(("version", "scale"), [("7.0", FOOT), ("4.0", 1)])
def test_a_survey_in_feet_gives_metres(store, tmp_path, version, scale):
    survey = MadeSurvey(tmp_path / "feet", z=(0, 9000, 10, "F"), xy_in_feet=True)
    subsea = np.array([-100, 700]) * FOOT / scale
    track = [(0, 0, subsea[0], 0), (0, 600, subsea[1], 1000)]
    survey.well("A", [P_LOG], track=track, markers={"Sand": 2005}, version=version)
    import_survey(store, survey.path)
    well = store.well("A")
    assert_allclose([well.logs[0].depth[0], well.zones[0].top], [2000 * scale, 2005 * scale])
    assert_allclose(well.deviation.at(1000 * FOOT), [800 * FOOT, 600 * FOOT, 0], atol=1e-4)
    assert (well.datum, well.xy_unit) == (30.48, "ft")


def test_the_checkshot_and_a_track_file_serve_as_they_do_in_the_host(store, survey):
    base = survey.well("A", [P_LOG])
    base.with_suffix(".csmdl").write_bytes(native("Depth2Time Model", {}) + b"0 0\n900 1\n950 1\n")
    base.with_suffix(".track").write_bytes(native("Well Track") + b"7 8 480 500\n7 8 580 600\n")
    import_survey(store, survey.path)
    well = store.well("A")
    assert well.checkshot.time.tolist() == [0, 1000]
    assert (well.x, well.datum, well.tvd(np.array([250.0, 550])).tolist()) == (7, 20, [250, 550])


def test_importing_again_brings_in_only_what_changed(store, survey):
    import_survey(store, survey.path)
    assert outcomes(store, survey) == {"A": ("unchanged",)}

    markers = {"Top Sand": 2006, "Mud": 2015}
    survey.well("A", [log("P final", VP + 50, "PVEL", "m/s"), S_LOG], markers=markers)
    survey.well("B", [P_LOG])
    found = outcomes(store, survey)
    assert found["B"] == ("added",)
    changes = {"log P edited", "log P final", "zone Sand", "zone Shale", "zone Mud", "time-depth"}
    assert set(found["A"]) == {"updated", *changes}
    well = store.well("A")
    assert [g.mnemonic for g in well.logs] == ["P final", "Shear", "VS"]
    assert_allclose(well.roles()["vp"].values, VP + 50)
    assert (well.zones, well.checkshot) == (
        (Zone("Sand", 2006, 2015), Zone("Mud", 2015, None)),
        None,
    )


@pytest.mark.filterwarnings("error::rpcore.RpcoreWarning")
def test_what_the_user_did_in_the_project_outlasts_the_next_import(store, survey):
    logs = [P_LOG, log("P raw", VP + 99, "PVEL", "m/s"), log("Rho", VP * 0.8, "RHOB", "g/cc")]
    survey.well("A", logs, **WELL_A)
    with pytest.warns(RpcoreWarning, match="P edited, P raw are all PVEL"):
        import_survey(store, survey.path, units={"Rho": "kg/m3"})
    set_roles(store, "A", {"vp": "P raw"})
    add_zone(store, "A", "Mine", 2001, 2002)
    remove_zone(store, "A", "Shale")
    set_location(store, "A", datum=31)
    store.save_well(store.well("A").with_logs([Log("X", MD, VP, derivation={"method": "x"})]))
    assert outcomes(store, survey) == {"A": ("unchanged",)}

    survey.well("A", [*logs, S_LOG], **WELL_A)
    assert outcomes(store, survey) == {"A": ("updated", "log Shear", "log VS")}
    well = store.well("A")
    assert well.roles()["vp"].mnemonic == "P raw"
    assert ([zone.name for zone in well.zones], well.datum) == (["Mine", "Sand"], 31)
    import_survey(store, survey.path, curves={"vp": "P edited"})
    assert_allclose(store.well("A").roles()["vp"].values, VP)


def test_what_came_from_elsewhere_is_replaced_only_on_request(store, survey):
    store.save_well(WellData("A", (Log("P edited", MD, VP + 1, role="vp", unit="m/s"),), datum=12))
    with pytest.warns(RpcoreWarning), pytest.raises(RpcoreError, match="replace=True"):
        import_survey(store, survey.path)
    store.save_well(WellData("A", datum=12))
    with pytest.warns(RpcoreWarning, match="another datum, which is kept"):
        import_survey(store, survey.path)
    assert store.well("A").datum == 12
    assert outcomes(store, survey, replace=True) == {"A": ("updated", "datum")}


def _cut(path, count):
    path.write_bytes(path.read_bytes()[:-count])


@pytest.mark.parametrize(
    ("name", "spoil", "reason"),
    [
        ("B", lambda path: _cut(path.with_name("B^1.wll"), 3), r"B\^1\.wll: .*cut short"),
        ("B", lambda path: _cut(path.with_name("B^1.wll"), 80), "end above its last depth"),
        (
            "B",
            lambda path: path.with_name("B^1.wll").rename(path.with_name("B^9.wll")),
            r"B\^1\.wll is missing",
        ),
        ("B", lambda path: _cut(path, 12), r"B\.well: .*cut short"),
        ("B", lambda path: path.write_bytes(b"\x89HDF\r\n"), "HDF5"),
        ("B", lambda path: path.unlink(), "no file"),
        ("a_", lambda path: None, "cannot tell its name from that of 'A'"),
    ],
)
def test_a_well_that_cannot_be_read_is_named_and_the_others_come(
    store, survey, name, spoil, reason
):
    spoil(survey.well(name, [P_LOG]))
    with pytest.raises(RpcoreError, match=reason):
        import_survey(store, survey.path, wells=["A", name])
    assert store.well_names() == []
    with pytest.warns(RpcoreWarning, match=f"Skipped the well {name}.*{reason}"):
        assert outcomes(store, survey) == {"A": ("added",), name: ("skipped",)}


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda path: _cut(path.with_suffix(".wlt"), 3), "may be cut short"),
        (lambda path: _cut(path.with_suffix(".wlm"), 2), "may be cut short"),
        (
            lambda path: path.write_bytes(path.read_bytes().replace(b"2970", b"9744")),
            "further apart",
        ),
    ],
)
def test_a_doubtful_file_is_read_with_a_warning(store, survey, spoil, reason):
    spoil(survey.well("A", [P_LOG], **WELL_A))
    with pytest.warns(RpcoreWarning, match=reason):
        assert outcomes(store, survey) == {"A": ("added",)}


def test_mistakes_are_explained_and_leave_no_project(cli, survey, tmp_path):
    assert "surveys in it: survey" in cli("opendtect", "import", tmp_path, fails=True).err
    assert list(tmp_path.iterdir()) == [survey.path]
    for options, reason in [(["--well=B"], "no well 'B'"), (["--curve=vp=X"], "no curve 'X'")]:
        assert reason in cli("opendtect", "import", survey.path, *options, fails=True).err
    assert "vp=P edited" in cli("opendtect", "import", survey.path).out


def test_the_listing_names_what_cannot_be_read(cli, survey):
    survey.enter("WellInfo", "New", ".h5", "HDF")
    survey.enter("Seismics", "Bricks", ".blocks", "Blocks")
    survey.cube("Both", {"A": VP, "B": VP}, step=0.004)
    _cut(survey.cube("Cut", VP), 1)
    survey.horizon("Top", np.full((4, 5), 1.2))
    found = describe_survey(survey.path)
    assert found["wells"][0]["markers"] == ["Top Sand", "Shale"]
    assert [(c["name"], c["step"]) for c in found["cubes"]][1:3] == [("Both|A", 4), ("Both|B", 4)]
    assert (found["z"], found["horizons"][0]["picks"]) == ([1000, 1400, 2], 20)
    said = cli("opendtect", "list", survey.path).out
    for text in ("'New'. It is stored as HDF5", "format Blocks", "cut short", "Both.cbvs#B"):
        assert text in said


# As OpendTect's own libraries read them back from the surveys that they wrote.
@pytest.mark.parametrize(
    ("name", "datum", "md", "subsea", "time"),
    [
        ("QSI 2", 25, 2153, 2128, 2016.063),
        ("15/9-B 4", 31.5, 2171.25, 2136.854, 2018.381),
        ("C-3", 24.384, 2162.556, 2138.172, 2017.166),
        ("D-1", 82 * FOOT, 7095 * FOOT, 7012.881 * FOOT, None),
    ],
)
def test_wells_that_opendtect_wrote_lie_where_it_puts_them(
    data, store, name, datum, md, subsea, time
):
    import_survey(store, data / "opendtect" / ("Small_field" if time else "Depth_in_feet"))
    well = store.well(name)
    top = well.zone("Heimdal").top
    found = well.datum, top, well.tvd(np.array([top]))[0] - well.datum
    assert_allclose(found, [datum, md, subsea], atol=1e-3, rtol=0)
    assert set(well.roles()) == {"vp", "vs", "rho", "gr", "sw"}
    if time is None:
        assert well.checkshot is None
    else:
        shot = well.checkshot
        assert np.interp(top, shot.depth, shot.time) == pytest.approx(time, abs=0.01)


@pytest.mark.parametrize(
    ("well", "name", "kind", "unit", "counts", "first", "total"),
    [
        ("QSI 2", "Vp", "PVEL", "m/s", (2701, 0), (2013.405, 2296.7), 7572261),
        ("QSI 2", "Density", "RHOB", "g/cc", (2701, 0), (2013.405, 2.240104), 6009.848),
        ("QSI 2", "Sw", "SW", "Fraction", (2701, 0), (2013.405, 1), 2563.406),
        ("15/9-B 4", "P final (edited)", "PVEL", "km/s", (1280, 0), (2080, 2.6119), 3597.152),
        ("15/9-B 4", "S final", "SVEL", "km/s", (1240, 0), (2090, 1.0569), 1585.279),
        ("15/9-B 4", "Density", "RHOB", "kg/m3", (1280, 23), (2080, 2314), 2786078),
        ("15/9-B 4", "GR", "", "", (640, 0), (2080, 59), 48506.5),
        ("15/9-B 4", "Water Saturation", "SW", "%", (1280, 0), (2080, 98), 119479.2),
        ("C-3", "Sonic", "DT", "us/ft", (2001, 0), (2072.640, 114.7048), 221416.4),
        ("C-3", "Shear sonic", "DTS", "us/ft", (2001, 20), (2072.640, 247.4291), 494993.5),
        ("C-3", "Water saturation", "SW", "", (2001, 0), (2072.640, 1), 1864.76),
        ("D-1", "Vp", "PVEL", "ft/s", (800, 0), (7000 * FOOT, 7954.215), 6971019),
    ],
)
def test_logs_that_opendtect_wrote_have_the_values_that_it_read_back(
    data, well, name, kind, unit, counts, first, total
):
    path = data / "opendtect" / ("Depth_in_feet" if well == "D-1" else "Small_field")
    folder = SurveyFolder.read(path)
    found, kinds = read_well(folder, named(folder.objects(WELL), well, "well"))
    values = found.log(name).values
    assert (kinds[name], found.log(name).unit) == (kind, unit)
    assert (values.size, np.isnan(values).sum()) == counts
    assert_allclose([found.log(name).depth[0], values[0], np.nansum(values)], [*first, total], 1e-6)
    listed = next(item for item in describe_survey(path)["wells"] if item["name"] == well)
    assert (len(listed["logs"]), len(listed["markers"])) == (5, 3)
