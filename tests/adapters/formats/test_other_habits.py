"""Footnotes, units in cells, stacked headings, and files that hold more than they seem to."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from rpcore import RpcoreError, RpcoreWarning
from rpcore_adapters.formats import read_horizon, read_table
from rpcore_adapters.formats.notes import Notes
from rpcore_adapters.wells import add_wells, import_checkshot, import_deviation, import_zones

pytestmark = pytest.mark.filterwarnings("error::rpcore.errors.RpcoreWarning")
FT = 0.3048
SHOTS = "1000 800\n1500 1140\n2100 1490\n"
SHOTS_IN_FEET = "3000 800\n4500 1140\n6000 1490\n"
SURVEY = "0,0,0\n1000,0,0\n2000,30,90\n"


def checkshot(store, path):
    import_checkshot(store, "A 1", path)
    shots = store.well("A 1").checkshot
    return pytest.approx(shots.depth[-1]), pytest.approx(shots.time[-1]), shots.reference


@pytest.mark.parametrize(
    ("text", "depth", "reference"),
    [
        (f"MD TWT\n{SHOTS_IN_FEET}Note: all depths are in feet\n", 6000 * FT, "md"),
        (f"MD TWT\n{SHOTS_IN_FEET}# depths in feet\n", 6000 * FT, "md"),
        (f"Depth TWT\n{SHOTS}Depths are TVDSS\n", 2100, "tvdss"),
        (f"UNITS = ENGLISH\nMD TWT\n{SHOTS_IN_FEET}", 6000 * FT, "md"),
        (f"Depth unit: F\nMD TWT\n{SHOTS_IN_FEET}", 6000 * FT, "md"),
        (f"Field: Heron, business unit North\nMD TWT\n{SHOTS}", 2100, "md"),
        (f"TVD(LAT) TWT\n{SHOTS}", 2100, "tvdss"),
        ("MD,OWT uncorrected,OWT corrected\n1000,410,400\n2100,751,745\n", 2100, "md"),
        ("MD,TWT\n3000 ft,0.8 s\n6000 ft,1.49 s\n", 6000 * FT, "md"),
        ("MD TWT\n3000' 800ms\n6000' 1490ms\n", 6000 * FT, "md"),
        (
            "Level   Measured   Vertical   Observed   Vertical\n"
            "Number  Depth      Depth      Travel     Travel\n"
            "        from KB    from SRD   Time       Time\n"
            "        m          m          s (OWT)    s (OWT)\n"
            "1       1000       975        0.410      0.400\n"
            "2       2100       2075       0.751      0.745\n",
            2100,
            "md",
        ),
        (
            "Measured,Vertical,,Interval\nDepth,Depth,Two-way,Velocity\nKB,MSL,Time\nm,m,ms,m/s\n"
            "1000,975,800,2400\n2100,2075,1490,3400\n",
            2100,
            "md",
        ),
    ],
)
def test_a_checkshot_in_another_style(bare, write, text, depth, reference):
    assert checkshot(bare, write(text)) == (depth, 1490, reference)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (f"One-way times have been doubled\nMD Time\n{SHOTS}", "one-way or two-way"),
        (f"Times are not two-way\nMD Time\n{SHOTS}", "one-way or two-way"),
        (f"# Well: A 1\nMD TWT\n{SHOTS}# Well: B 2\nMD TWT\n1200 900\n", "line 6.*another well"),
        ("MD,TWT\n1000 m,800\n6000 ft,1490\n", "in ft and in m"),
        ("MD (m),TWT\n3000 ft,800\n6000 ft,1490\n", "in ft and in m"),
    ],
)
def test_a_checkshot_that_could_be_misread_is_refused(bare, write, text, reason):
    with pytest.raises(RpcoreError, match=reason):
        checkshot(bare, write(text))


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (f"Depths are below seismic reference datum\nDepth TWT\n{SHOTS}", "seismic reference"),
        (f"Depths are measured from ground level\nDepth TWT\n{SHOTS}", "from 'ground'"),
        ("MD,OWT,OWT SRD\n1000,410,400\n2100,751,745\n", "OWT SRD may be corrected"),
    ],
)
def test_a_checkshot_from_another_level_is_questioned(bare, write, text, doubt):
    with pytest.warns(RpcoreWarning, match=doubt):
        checkshot(bare, write(text))


def test_a_name_that_ends_like_a_unit_is_kept(write):
    table = read_table(write("Zone,Top\nSand 2 m,1400 ft\nReed,1501 ft\n"))
    assert (table.text(0), table.units) == (["Sand 2 m", "Reed"], ("", "ft"))


@pytest.mark.parametrize(
    ("text", "heights"),
    [
        ("K.B. Elevation: 25.0 m", [25]),
        ("TVD Reference: WELL @ 3520.0usft (Original Well Elev)", [3520]),
        ("Seabed depth RKB: 145 m", []),
        ("KB height: 6.5 m\nGround elevation: 800 m", []),
        ("KB height: 806.5 m above sea level\nGround elevation: 800 m", [806.5]),
    ],
)
def test_the_heights_that_are_a_datum(text, heights):
    assert [stated.value for stated in Notes(text).datums()] == heights


@pytest.mark.parametrize(
    "text",
    [
        "MD,Inc,Azi\n0,0°,0°\n1000,0°,0°\n2000,30°,90°\n",
        "Measured                       Vertical\n"
        "Depth    Inclination  Azimuth  Depth    +N/-S   +E/-W\n"
        "(m)      (°)          (°)      (m)      (m)     (m)\n"
        "0.0      0.00         0.00     0.0      0.0     0.0\n"
        "1000.0   0.00         0.00     1000.0   0.0     0.0\n"
        "2000.0   30.00        90.00    1954.9   0.0     255.9\n",
        "MD,Inc,Azi,X,Y\n0,0,0,2.5,58.4\n1000,0,0,2.5,58.4\n2000,30,90,2.5044,58.4\n",
    ],
)
def test_a_survey_in_another_style(bare, write, text):
    import_deviation(bare, "A 1", write(text))
    well = bare.well("A 1")
    assert well.deviation.tvd[-1] == pytest.approx(1000 + 6000 / np.pi / 2)  # on an arc of 30°
    assert well.x is None


def test_a_sidetrack_is_not_woven_into_its_parent(bare, write):
    with pytest.raises(RpcoreError, match="line 5: the depths start again"):
        import_deviation(bare, "A 1", write(f"MD,Inc,Azi\n{SURVEY}1100,5,270\n1900,40,270\n"))


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("MD,Inc,Azi,DLS (deg/100ft)\n0,0,0,0\n1000,30,90,3\n", "mentions feet"),
        ("MD,Inc,Azi,NS,EW\n0,0,0,0,0\n1000,30,45,-181,-181\n", "512 m from the position computed"),
        ("MD,X (ft),Y (ft),TVD\n0,5e5,6e6,0\n1000,500600,6e6,800\n", "much closer"),
    ],
)
def test_a_survey_at_odds_with_itself_is_questioned(bare, write, text, doubt):
    with pytest.warns(RpcoreWarning) as caught:
        import_deviation(bare, "A 1", write(text))
    assert any(doubt in str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("Zone,Top (m below sea level)\nFern,1375\n", "TVDSS"),
        ("Zone,Top\nFern,1375\nAll depths are TVDSS\n", "TVDSS"),
        ("Tops in two-way time (ms)\nZone,Top\nFern,1375\n", "TWO-WAY TIME"),
        ("API Number,Zone,MD\n4200100001,Fern,1400\n4200100002,Reed,1501\n", "4200100002"),
    ],
)
def test_tops_that_are_not_this_wells_measured_depths(bare, write, text, reason):
    with pytest.raises(RpcoreError, match=reason):
        import_zones(bare, write(text), well="A 1")


@pytest.mark.parametrize(
    ("curve", "value", "roles", "said"),
    [
        ("DT2.us/ft : Delta-T - Upper dipole", 170, set(), "no S velocity, though DT2"),
        ("DTSFAST.us/ft : Fast sonic", 170, set(), "no S velocity, though DTSFAST"),
        ("DTST.us/ft : Sonic tube wave", 220, set(), ""),
        ("DT.us/ft : Dipole sonic", 100, {"vp"}, ""),
        ("DT.us/ft : Synthetic sonic", 100, {"vp"}, "described as 'Synthetic sonic'"),
        ("DEN.g/cc : Mud density", 1.3, set(), "does not serve as rho"),
        ("RHOB.g / cm3 : Bulk density, limestone matrix", 2.3, {"rho"}, ""),
        ("AI.MRAYL : Acoustic impedance of cement", 5, set(), "does not serve as ip"),
    ],
)
def test_a_curve_is_held_against_its_description(store, write, caplog, curve, value, roles, said):
    text = f"~V\nVERS. 2.0 :\n~W\nWELL. A 1 :\n~C\nDEPT.M :\n{curve}\n~A\n1 {value}\n2 {value}\n"
    with caplog.at_level("INFO", "rpcore"):
        add_wells(store, [write(text, "A.las")])
    assert set(store.well("A 1").roles()) == roles
    assert said in caplog.text if said else not caplog.text


@pytest.mark.parametrize("null", [-999.25, -9999, 9999900, 0])
@pytest.mark.parametrize(
    "text",
    [
        "DSAA\n2 2\n0 100\n0 100\n1500 1510\n1500 {}\n1505 1510\n",
        "X Y Z\n0 0 1500\n100 0 {}\n0 100 1505\n100 100 1510\n",
    ],
)
def test_an_undeclared_null_is_no_pick(write, text, null):
    assert_allclose(read_horizon(write(text.format(null))).z, [1500, np.nan, 1505, 1510])


def test_a_surface_that_reaches_zero_keeps_it(write):
    assert read_horizon(write("X Y Z\n0 0 0\n1 0 10\n2 0 60\n3 0 90\n")).z[0] == 0
