"""Tall headings, titles with numbers, run-on and rare units, bearings and elevations."""

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose

from rpcore import RpcoreError
from rpcore.roles import RHO, VP
from rpcore_adapters.formats import read_table
from rpcore_adapters.wells import add_wells, import_checkshot, import_deviation

pytestmark = pytest.mark.filterwarnings("error::rpcore.errors.RpcoreWarning")
FT = 0.3048
SHOTS = "1000 800\n2100 1490\n"
TALL = (
    "Measured,Vertical,,Interval\nDepth,Depth,Two-way,Velocity\nKB,MSL,Time,\nft,ft,s,ft/s\n"
    "3000,2975,0.8,9000\n6000,5975,1.49,9500\n"
)


def last_shot(store, path):
    import_checkshot(store, "A 1", path)
    shots = store.well("A 1").checkshot
    return pytest.approx(shots.depth[-1]), pytest.approx(shots.time[-1]), shots.reference


def surveyed(store, path):
    import_deviation(store, "A 1", path)
    return store.well("A 1")


@pytest.mark.parametrize(
    "text",
    [
        TALL,
        TALL.replace(",", "\t"),
        TALL.replace("\n", ",,\n"),
        f"Checkshot survey,,,\nOperator,Acme,,\n{TALL}",
        "Vertical,Measured,Two-way\nDepth,Depth,Travel\nKB,KB,Time\n"
        "ft,ft,ms\n2900,3000,800\n5800,6000,1490\n",
        "MDft TWTms\n3000 800\n6000 1490\n",
        "TVDSSm,MDKBft,OWTs\n890,3000,0.4\n1800,6000,0.745\n",
    ],
)
def test_headings_in_several_rows_or_with_their_units_run_on(bare, write, text):
    assert last_shot(bare, write(text)) == (6000 * FT, 1490, "md")


def test_a_workbook_may_have_headings_in_several_rows(bare, tmp_path):
    book = openpyxl.Workbook()
    for line in TALL.splitlines():
        book.active.append(line.split(","))
    book.save(tmp_path / "a.xlsx")
    assert last_shot(bare, tmp_path / "a.xlsx") == (6000 * FT, 1490, "md")


def test_a_block_of_labels_is_no_part_of_the_headings(write):
    table = read_table(write("Well,Field,Rig\nAlder,Heron,Ajax\nMD,Inc,Azi\n0,0,0\n900,1,2\n"))
    assert table.names == ("MD", "Inc", "Azi")


@pytest.mark.parametrize(
    "text",
    [
        f"KB = 25.0 m  GL = 18.0 m  SRD = 0 m\nMD TWT\n{SHOTS}",
        f"Runs 1, 2, 3 of 12 May 2019\nMD TWT\n{SHOTS}",
        f"Runs 1, 2, 3\nJob 7 of 12 May 2019\nShots 4 to 9 and 11\nMD TWT\nm ms\n{SHOTS}",
        "Run,1,Shots,12,Year,2019\nMD,TWT,,,,\n1000,800,,,,\n2100,1490,,,,\n",
    ],
)
def test_a_title_may_hold_more_numbers_than_the_table(bare, write, text):
    assert last_shot(bare, write(text)) == (2100, 1490, "md")


@pytest.mark.parametrize(
    ("sonic", "slowness", "density", "value"),
    [("MICS/FT", 100, "lb/ft3", 143.584), ("ms/m", 0.328084, "LBS/CF", 143.584)],
)
def test_logs_in_rare_units(store, write, sonic, slowness, density, value):
    rows = "".join(f"{1500 + n},{slowness},{value}\n" for n in range(3))
    add_wells(store, [write(f"Depth (m),DT ({sonic}),RHOB ({density})\n{rows}")])
    roles = store.well("A").roles()
    assert_allclose([roles["vp"].values[0], roles["rho"].values[0]], [3048, 2.3], rtol=1e-5)


def test_a_rare_unit_is_never_inferred():
    assert RHO.likely_units([143.6]) == VP.likely_units([0.33]) == []


@pytest.mark.parametrize(
    ("bearing", "azimuth"),
    [
        ("N45E", 45),
        ("s 30.5 e", 149.5),
        ("S10W", 190),
        ("N 20° W", 340),
        ("N20°30'W", 339.5),
        ("S 10-30-36 W", 190.51),
        ("N2E", 2),
        ("Due West", 270),
    ],
)
def test_a_quadrant_bearing_is_an_azimuth(bare, write, bearing, azimuth):
    text = f"MD,Inc,Bearing\n0,0,0\n1000,2,{bearing}\n2000,3,{bearing}\n"
    assert_allclose(surveyed(bare, write(text)).deviation.azimuth[1:], azimuth)


def test_the_quadrant_may_have_a_column_of_its_own(bare, write):
    text = "MD Inc Bearing Quadrant\n0 0 0 NE\n1000 5 40 SE\n2000 30 40 NW\n"
    assert_allclose(surveyed(bare, write(text)).deviation.azimuth, [0, 140, 320])


def test_a_bearing_beyond_its_quadrant_is_refused(bare, write):
    with pytest.raises(RpcoreError, match=r"line 3.*N120E is over 90"):
        surveyed(bare, write("MD Inc Azi\n0 0 N0E\n1000 5 N120E\n"))


# An arc that builds 30° over 1000 m descends 1000 sin(30°) / (π/6) = 954.9 m.
@pytest.mark.parametrize(
    ("heading", "heights", "datum"),
    [
        ("Elevation", (25, -975, -1929.9), 25),
        ("Elev (ft)", np.array([2500, 1500, 545.1]) / FT, 2500),
        ("KB Elevation", (25, 25, 25), 25),
        ("Elevation", (18, 18, 18), None),
        ("Elevation", (18, 12, 9), None),
        ("Elevation", (0, -1000, -1954.9), None),
    ],
)
def test_elevations_give_the_datum_only_if_they_follow_the_hole(
    bare, write, heading, heights, datum
):
    text = "MD (m),Inc,Azi,{}\n0,0,0,{}\n1000,0,0,{}\n2000,30,90,{}\n".format(heading, *heights)
    assert surveyed(bare, write(text)).datum == pytest.approx(datum)


def test_a_track_may_have_elevations_for_depths(bare, write):
    well = surveyed(bare, write("X,Y,Elevation\n500000,6000000,25\n500300,6000000,-375\n"))
    assert (well.datum, well.deviation.md[-1], well.deviation.tvd[-1]) == (25, 500, 400)
