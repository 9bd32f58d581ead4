"""Small made-up files in the layouts that real ones have, read as a user would read them."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from rpcore import RpcoreError
from rpcore.seismic.time_depth import TimeDepth
from rpcore_adapters.formats import read_horizon
from rpcore_db import Store

CASES = Path(__file__).with_name("cases")


@pytest.fixture
def run(cli):
    """Run a command, with the files that it names copied into its folder."""

    def ran(*arguments, **options):
        for name in arguments:
            if (CASES / name).is_file():
                shutil.copy(CASES / name, name)
        return cli(*arguments, **options)

    return ran


@pytest.fixture
def alder(run):
    run("wells", "add", "alder.las")
    return run


@pytest.fixture
def tern(run):
    run("wells", "add", "well.las")
    return run


def wells():
    with Store("rpcore.db", create=False) as store:
        return list(store.wells())


@pytest.mark.parametrize(
    ("command", "medians"),
    [
        ("index_first.las", {"vp": 3048, "rho": 2.3}),
        ("curves_out_of_order.las", {"vp": 3048, "gr": 60}),
        ("other_mnemonics.las", {"vp": 3048, "vs": 1524, "rho": 2.3}),
        ("son.las", {"vp": 3048}),
        ("prefixed_mnemonics.las", {"vp": 3048, "rho": 2.3, "rt": 2, "caliper": 8.6}),
        ("suffixed_mnemonics.las", {"vp": 3048, "rho": 2.3}),
        ("quoted_headings.txt --curve vp=Vp", {"vp": 3000, "rho": 2.3, "gr": 60}),
        ("quoted_padded.txt", {"vp": 3000, "rho": 2.3, "gr": 60}),
        ("colon_units.txt", {"sw": 0.4, "phi": 0.2}),
        ("fract.las", {"sw": 0.4, "phi": 0.2}),
        ("commas.las", {"vp": 3048, "rho": 2.3, "gr": 60}),
        ("las3_two_sets.las", {"vp": 3048, "rho": 2.3, "gr": 60}),
    ],
)
def test_logs_get_their_depths_and_roles(run, command, medians):
    assert "Warning" not in run("wells", "add", *command.split()).err
    roles = wells()[0].roles()
    assert {role: np.median(log.values) for role, log in roles.items()} == pytest.approx(medians)
    assert {tuple(log.depth[[0, -1]]) for log in roles.values()} == {(1500, 1502)}


def test_two_wells_of_one_name_are_not_spliced(run):
    run("wells", "add", "lease_a.las")
    message = run("wells", "add", "lease_b.las", fails=True).err
    assert all(word in message for word in ("company", "field", "latitude", "--name"))
    run("wells", "add", "lease_b.las", "--name", "Otter 1")
    assert [well.log("DT").depth[0] for well in wells()] == [1500, 900]


def test_wellbores_are_kept_apart(run):
    run("wells", "add", "wellbore_a.las", "wellbore_b.las")
    spans = {well.name: well.log("DT").depth[[0, -1]].tolist() for well in wells()}
    assert spans == {"99/1-4 A": [1500, 1502], "99/1-4 B": [2200, 2202]}


def test_density_settles_the_unit_of_a_slowness(run):
    assert "DTC in us/ft" in run("wells", "add", "slowness_doubt.csv").err
    assert np.median(wells()[0].log("VP").values) == pytest.approx(2032)
    assert "6667 m/s with a density of 2.00" in run("wells", "add", "slowness_mislabelled.las").err
    fixed = run("wells", "add", "slowness_mislabelled.las", "--unit", "vp=us/ft", "--replace")
    assert "Warning" not in fixed.err


@pytest.mark.parametrize(
    ("file", "name", "datum"),
    [
        ("kb_no_unit.las", "Damson 1", 82 * 0.3048),
        ("datum_apd.las", "Damson 2", 33.5),
        ("colon-in-description.las", "Heron 2", 31.5),
        ("header-without-dot.las", "Heron 3", None),
        ("repeated-item.las", "Heron 4", 31.5),
    ],
)
def test_a_header_gives_the_name_the_datum_and_the_null(run, file, name, datum):
    run("wells", "add", file)
    [well] = wells()
    assert (well.name, well.datum) == (name, pytest.approx(datum))
    assert np.nanmin(well.log("GR").values) >= 50


def test_inches_a_vertical_section_and_a_date_with_a_time(run):
    run("wells", "add", "depth-in-inches.las", "vertical-section.las", "date-and-time.las")
    inches, section, dated = wells()
    assert inches.log("GR").depth[0] == pytest.approx(1524)
    assert_allclose(section.roles()["vs"].values, 1905)
    assert section.log("VS").role is None
    assert [(log.mnemonic, log.values.tolist()) for log in dated.logs] == [("GR", [50, 60, 70])]


@pytest.mark.parametrize(
    ("command", "deepest"),
    [
        ("oneway_note.txt", (2100, 1490)),
        ("feet_note.txt", (1800, 1860)),
        ("petrel_checkshot.txt", (2100, 1490)),
        ("time_curve.las", (2100, 1490)),
        ("time_curve.las --time Two-way", (2100, 1490)),
        ("time_curve.las --time twt", (2100, 1490)),
        ("time_curve.las --time twoway --reference MD", (2100, 1490)),
    ],
)
def test_checkshots(alder, command, deepest):
    assert "Warning" not in alder("wells", "checkshot", "Alder 1", *command.split()).err
    shot = wells()[0].checkshot
    assert shot.reference == "md"
    assert_allclose([shot.depth[-1], shot.time[-1]], deepest, atol=0.01)


def test_columns_that_contradict_the_notes_get_a_warning(alder):
    result = alder("wells", "checkshot", "Alder 1", "oneway_note.txt", "--columns", "md,twt")
    assert result.err.count("Warning") == 1
    assert "oneway time" in result.err


def test_a_depth_below_sea_level_is_not_the_tvd(run):
    run("wells", "add", "time_curve.las")
    assert wells()[0].roles() == {}


@pytest.mark.parametrize(
    ("file", "tvd", "datum"),
    [
        ("datum_note.csv", 1804.2, 82 * 0.3048),
        ("survey_below_zero.dev", 1979.8, 25),
        ("survey_headings.txt", 1979.8, None),
    ],
)
def test_surveys(alder, file, tvd, datum):
    assert "Warning" not in alder("wells", "deviation", "Alder 1", file).err
    [well] = wells()
    assert well.deviation.tvd[-1] == pytest.approx(tvd, abs=0.05)
    assert well.datum == pytest.approx(datum)


@pytest.mark.parametrize(
    ("file", "others"),
    [
        ("tops_total.csv", {}),
        ("tops_sodir.csv", {"Moss": (1400, 1600)}),
        ("tops_nlog.csv", {"Moss": (0, 1400)}),
        ("tops_report.csv", {"Seabed": (125, 1400)}),
        ("las3_tops.las", {}),
    ],
)
def test_tops(run, file, others):
    added = run("wells", "add", file if file.endswith(".las") else "alder.las")
    assert ("also holds tops" in added.err) == file.endswith(".las")
    run("zones", "import", file)
    [well], expected = wells(), {"Fern": (1400, 1501), "Reed": (1501, 1600), **others}
    assert len(well.zones) == len(expected)
    assert {name: (well.zone(name).top, well.zone(name).base) for name in expected} == expected


def test_tops_that_are_partly_negative_are_elevations(tern):
    message = tern("zones", "import", "tops-as-elevations.csv", "--well", "Tern", fails=True).err
    assert "elevations" in message


def test_a_track_in_feet(tern):
    tern("wells", "deviation", "Tern", "track-in-feet.csv")
    [well] = wells()
    assert_allclose([well.deviation.tvd[-1], well.deviation.east[-1]], [2133.6, 914.4])
    assert_allclose(well.position(np.array([8000 * 0.3048])), [[2003000, 600000]])


@pytest.mark.parametrize(
    ("file", "md", "time"),
    [("track-below-surface.csv", 1700, 1400), ("sparse-survey.csv", 1499.8, 1420)],
)
def test_a_path_puts_the_well_at_its_time(tern, file, md, time):
    assert "Warning" not in tern("wells", "deviation", "Tern", file).err
    tern("wells", "checkshot", "Tern", "shots-tvdss.csv")
    assert TimeDepth.of(wells()[0]).md_at(time) == pytest.approx(md, abs=0.05)


def test_horizons():
    with pytest.raises(RpcoreError, match="grid of values with no positions"):
        read_horizon(CASES / "grid_matrix.txt")
    surfer, depth, zmap, iesx = (
        read_horizon(CASES / name)
        for name in ("grid_surfer.grd", "depth_horizon.dat", "grid.zmap", "picks.iesx")
    )
    assert (surfer.z.size, surfer.z.min(), surfer.z.max()) == (12, 1200, 1214)
    assert (surfer.x[3], surfer.y[3], surfer.z[3]) == (500075, 6100000, 1206)
    assert (depth.domain, zmap.domain, iesx.domain) == ("depth", "time", "time")
    assert_allclose(depth.z[[0, -1]], [1524, 1530.096])
    assert (zmap.z.size, zmap.x[0], zmap.y[0], zmap.z[0]) == (9, 500000, 6000050, 1500)
    assert (iesx.name, iesx.z.tolist()) == ("Sand", [1500, 1501, 1510, 1511])
