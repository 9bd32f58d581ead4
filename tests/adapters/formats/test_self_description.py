"""What a file says about itself, in the many ways in which it can say so."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from rpcore import RpcoreError, RpcoreWarning
from rpcore.seismic.time_depth import vertical_depth
from rpcore.well import WellData, Zone
from rpcore_adapters.formats import Dialect, read_horizon
from rpcore_adapters.formats.las_header import parse_item
from rpcore_adapters.formats.notes import Notes
from rpcore_adapters.formats.tops import zones_from_markers
from rpcore_adapters.wells import (
    add_wells,
    import_checkshot,
    import_deviation,
    import_zones,
    set_location,
)

pytestmark = pytest.mark.filterwarnings("error::rpcore.errors.RpcoreWarning")
FT = 0.3048


def las(curves, rows, header=""):
    return f"~V\nVERS. 2.0 :\n~W\nWELL. A 1 : Well\n{header}\n~C\n{curves}\n~A\n{rows}\n"


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("All depths in feet", "ft"),
        ("DEPTH_UNIT = FT", "ft"),
        ("Depth unit,ft,,", "ft"),
        ("Units: Imperial", "ft"),
        ("Checkshot survey (feet)", "ft"),
        ("Depth from KB (ft), time (ms)", "ft"),
        ("Unit in X and Y direction: m\nUnit in depth: ft", "ft"),
        ("Water depth 300 ft\nDepths are in metres", "m"),
        ("Velocities in ft/s; depths in m", "m"),
        ("Velocity in feet per second", ""),
        ("Coordinates in feet", ""),
        ("Well M 12, logged by M. Jones", ""),
    ],
)
def test_the_unit_of_depth_in_notes(text, unit):
    assert Notes(text).length_unit == unit


@pytest.mark.parametrize(
    ("text", "datum"),
    [
        ("KB: 25 m", 25),
        ("KB,25,64", 25),
        ("RKB elevation (ft) = 82", 82 * FT),
        ("Rotary table;25,5;m", 25.5),
        ("Elevation of kelly bushing: 82' above sea level", 82 * FT),
        ("Drill floor is at 25 m AMSL", 25),
        ("TVD Reference: KB 25 @ 3,525.0usft (Rig 4)", 3525 * FT),
        ("Datum elevation: 25", 25),
        ("KB 6 m above ground", None),
        ("KB above ground: 6 m", None),
        ("TD 3000 m RKB, 2900 m TVD", None),
        ("Seismic datum: 100 m", None),
        ("Datum: WGS 84", None),
        ("KB: -999.25", None),
    ],
)
def test_the_datum_in_a_surveys_notes(bare, write, text, datum):
    path = write(f"# {text}\nMD (m),INC,AZI\n0,0,0\n1000,10,90\n")
    assert import_deviation(bare, "A 1", path).datum == pytest.approx(datum)


@pytest.mark.parametrize(
    ("header", "datum"),
    [
        ("EDF.M 24 : Drill floor", 24),
        ("EKB.M 25 :\nEDF.M 24.4 :\nLMF. DF : Measured from", 24.4),
        ("EKB.M 25 :\nEGL.M 20 :\nDREF. GL :", 20),
        ("PDAT. Ground level :\nEPD.M 100 :\nAPD.FT 10 :", 103.048),
        ("KB.M 5 : KB above ground\nGL.M 100 :", 105),
        ("KB. 82 ft : Kelly bushing", 82 * FT),
        ("EKB M 25 : no dot", 25),
        ("# DATUM RT: 21.8m", 21.8),
        ("PDAT. Ground level :\nAPD.M 5 :", None),
        ("EKB.M 0 :\nRT.OHMM 20 : Resistivity", None),
    ],
)
def test_the_datum_in_a_las_header(store, write, header, datum):
    [well] = add_wells(store, write(las("DEPT.M :\nGR.API :", "1 50\n2 60", header)))
    assert well.datum == pytest.approx(datum)


@pytest.mark.parametrize(
    ("line", "fields"),
    [
        ("DATE. 2020-08-09 20:01:17 : Date {HH:mm}", ("DATE", "", "2020-08-09 20:01:17")),
        ("LOC . Sec: 12 : Location", ("LOC", "", "Sec: 12")),
        ("WELL. Block 4 : A : WELL", ("WELL", "", "Block 4 : A")),
        ("WELL  St. Ann 1 : Well", ("WELL", "", "St. Ann 1")),
        ("NULL  -999.25 : Null", ("NULL", "", "-999.25")),
        ("EKB.31.5:Kelly bushing", ("EKB", "", "31.5")),
        ("STRT.[M] 10:Start", ("STRT", "M", "10")),
    ],
)
def test_slips_in_a_header_line(line, fields):
    item = parse_item(line)
    assert (item.mnemonic, item.unit, item.value) == fields


@pytest.mark.parametrize(
    ("head", "reference"),
    [
        ("Measured depth from KB (m),Corrected one-way time (ms)", "md"),
        ("Depth (m) (TVDSS),OWT (ms)", "tvdss"),
        ("Depth below sea level [m],Vertical time OWT [ms]", "tvdss"),
        ("Depths are in metres below MSL. Times are one way.\nDepth,Time", "tvdss"),
        ("TD 3000 m MD\nDepth reference: TVDSS\nDepth,OWT", "tvdss"),
        ("Vertical,One-way\nDepth,Time\n(m),(ms)", "tvd"),
        ("Column 1: depth, subsea (m)\nColumn 2: 1-way time (ms)", "tvdss"),
        ("# Col 1 = TVD below mean sea level\n# Col 2 = one-way time\nTVD,T", "tvdss"),
        ("TV_DEPTH_NAP,OneWayTime_ms", "tvdss"),
        ("MDKB(m),1WayTime", "md"),
        ("# depth (m subsea), one way time (msec)", "tvdss"),
        ("# TVD is below sea level\nTVD,OWT", "tvdss"),
        ("Depth mSS,OWT msec", "tvdss"),
        ("Depth\uff08m\uff09,OWT\xa0\uff08ms\uff09", "md"),
    ],
)
def test_checkshot_headings_in_free_words(bare, write, head, reference):
    shot = import_checkshot(bare, "A 1", write(f"{head}\n1000,500\n2000,900\n")).checkshot
    assert shot.reference == reference
    assert_allclose([shot.depth, shot.time], [[1000, 2000], [1000, 1800]])


@pytest.mark.parametrize(
    "content",
    [
        "MD,TWT,OWT\n1000,0,500\n2000,0,900\n",
        "MD,TVDSS,TWT\n,1000,1000\n,2000,1800\n",
        "MD,Observed OWT,Corrected OWT\n1000,510,500\n2000,905,900\n",
    ],
)
def test_the_column_that_has_the_data_is_taken(bare, write, content):
    assert_allclose(import_checkshot(bare, "A 1", write(content)).checkshot.time, [1000, 1800])


@pytest.mark.parametrize(
    ("head", "options", "said"),
    [
        ("MD,OWT", {"time": "two-way"}, "one-way"),
        ("# One-way times\nMD,Time", {"time": "TWT"}, "one-way"),
        ("# One-way times", {"dialect": Dialect(columns=["md", "twt"])}, "one-way"),
        ("# Depths in feet\nMD,TWT", {"depth_unit": "m"}, "ft"),
        ("# Depths are subsea\nDepth,TWT", {"reference": "md"}, "TVDSS"),
        ("TVDSS,TWT", {"dialect": Dialect(columns=["md", "twt"])}, "'TVDSS'"),
    ],
)
def test_a_flag_that_contradicts_the_file_wins_with_a_warning(bare, write, head, options, said):
    with pytest.warns(RpcoreWarning, match=f"though the file says {said}"):
        well = import_checkshot(bare, "A 1", write(f"{head}\n1000,1000\n2000,1800\n"), **options)
    assert_allclose([well.checkshot.depth[-1], well.checkshot.time[-1]], [2000, 1800])


def test_a_sea_level_datum_beside_plain_tvd_is_a_doubt_that_a_flag_settles(bare, write):
    path = write("# Datum: mean sea level\nTVD,TWT\n1000,1000\n2000,1800\n")
    with pytest.warns(RpcoreWarning, match="mention sea level"):
        import_checkshot(bare, "A 1", path)
    assert import_checkshot(bare, "A 1", path, reference="TVD-SS").checkshot.reference == "tvdss"


def test_a_checkshot_in_las_takes_the_unit_of_the_header(bare, write):
    path = write(las("DEPT. :\nTWT. :", "3000 1000\n6000 1800", "STRT.FT 3000 :"))
    assert_allclose(import_checkshot(bare, "A 1", path).checkshot.depth, [3000 * FT, 6000 * FT])


def test_totals_under_logs_are_no_well_and_a_depth_is_no_percentage(store, write):
    assert len(add_wells(store, write("Well,MD,GR\nB,1,50\nB,2,60\nTotal,3,110\n"))) == 1
    with pytest.raises(RpcoreError, match="is a percentage"):
        add_wells(store, write("MD (m),GR\n1%,50\n2%,60\n"))


def test_renamed_columns_keep_their_units_and_a_suggestion_follows_the_notes(bare, write):
    renamed = Dialect(columns=["md", "twt"])
    path = write("Tiefe (ft),Zeit (s)\n1000,0.3\n2000,0.5\n")
    shot = import_checkshot(bare, "A 1", path, dialect=renamed).checkshot
    assert_allclose([shot.depth, shot.time], [[304.8, 609.6], [300, 500]])
    with pytest.raises(RpcoreError, match='"tvdss", "owt"'):
        import_checkshot(bare, "A 1", write("# One-way time, subsea\n1000 500\n2000 900\n"))
    with pytest.raises(RpcoreError, match="no column holds depth"):
        import_checkshot(bare, "A 1", write("TVD below SRD,TWT\n1000,1000\n2000,1800\n"))


@pytest.mark.parametrize(
    ("curve", "value", "role"),
    [
        ("DT_CORR.US/F :", 100, "vp"),
        ("LFP_RHOB.G/CC :", 2.3, "rho"),
        ("GR1.GAPI :", 50, "gr"),
        ("XYZ.US/F : Compressional slowness", 100, "vp"),
        ("XYZ.US/F : Dipole shear sonic", 200, "vs"),
        ("VP_GAS.M/S : P velocity", 3000, None),
        ("DT_SYN.US/F : Synthetic sonic", 100, None),
        ("DT1.US/F :", 200, None),
        ("DRHO.G/CC : Bulk density correction", 0.02, None),
        ("RHO_MA.G/CC : Matrix density", 2.65, None),
        ("DT.US/F : Shear slowness", 200, "vs"),
        ("VS.FT :", 1400, None),
        ("POR.V/V : Neutron porosity", 0.3, None),
    ],
)
def test_the_unit_and_the_description_are_evidence(store, write, curve, value, role):
    [well] = add_wells(store, write(las(f"DEPT.M :\n{curve}", f"1 {value}\n2 {value}")))
    assert list(well.roles()) == ([role] if role else [])


def test_a_curve_that_might_serve_is_named(cli, write):
    rows = "1 100 100 200 0.02\n2 100 100 200 0.02"
    curves = "DEPT.M :\nDT.US/F :\nDT_RAW.US/F :\nQQ.US/F :\nDRHO.G/CC :"
    notes = cli("wells", "add", write(las(curves, rows))).err
    assert "no S velocity, though QQ might serve. If so, say it with --curve vs=QQ." in notes
    assert "rho=" not in notes


def test_a_velocity_without_a_unit_is_held_against_the_rest(store, write):
    with pytest.raises(RpcoreError, match="VS, which has no unit, and DTS disagree"):
        add_wells(store, write("MD,VS,DTS (us/ft)\n1,900,160\n2,901,160\n"))
    [well] = add_wells(store, write("MD,INC,VS\n1,60,900\n2,60,900.9\n3,60,901.7\n"))
    assert well.roles() == {}


def test_a_dense_rock_puts_a_doubtful_slowness_in_metres(store, write):
    [well] = add_wells(store, write("MD,DT,RHOB\n1,200,2.65\n2,200,2.65\n"))
    assert_allclose(well.log("VP").values, 5000)


def test_curves_listed_out_of_order_need_their_order(store, write):
    path = write(las("GR.API :\nDEPT.M :", "1500 55\n1510 66", "STRT.M 1500 :\nSTOP.M 1510 :"))
    with pytest.raises(RpcoreError, match="out of order"):
        add_wells(store, path)
    [well] = add_wells(store, path, dialect=Dialect(columns=["dept", "gr"]))
    assert (well.log("GR").depth[0], well.log("GR").values[0]) == (1500, 55)


def test_wells_that_share_a_file_or_a_name(store, write):
    table = "Well,Wellbore,MD,GR\nB,ST1,1,50\nB,ST2,2,60\nC,Main,1,70\n"
    assert [well.name for well in add_wells(store, write(table))] == ["B ST1", "B ST2", "C"]
    one = las("DEPT.M :\nGR.API :", "1 50\n2 60", "COMP. Heron Oil :\nFLD. Marsh :\nWBN. T1 :")
    assert len(add_wells(store, write(one + one.replace("A 1", "A 2")))) == 2
    add_wells(store, write(one.replace("Heron Oil", "Otter Gas")))  # a new operator
    with pytest.raises(RpcoreError, match=r"wellbore \(T2, against T1\)"):
        add_wells(store, write(one.replace("T1", "T2")))


@pytest.mark.parametrize(
    ("content", "end"),
    [
        ("X,Y,TVD\n5e5,6e6,0\n5e5,6e6,100\n500030,6e6,140\n", (150, 140, 30)),
        ("X,Y,Z\n5e5,6e6,25\n5e5,6e6,-75\n500030,6e6,-115\n", (150, 140, 30)),
        ("X,Y,TVD,MD (ft)\n2e6,6e5,0,0\n2000300,6e5,400,500\n", (500 * FT, 400 * FT, 300 * FT)),
        ("MD,Dip,Azimuth\n0,-90,90\n100,-90,90\n", (100, 100, 0)),
        ("MD,INC,AZI,TVD,NS,EW\n500,30,90,480,0,40\n600,30,90,566.6,0,90\n", (600, 566.6, 90)),
    ],
    ids=["no md", "elevations", "map in feet", "dip from the horizontal", "tied in"],
)
def test_the_end_of_a_path(bare, write, content, end):
    path = import_deviation(bare, "A 1", write(content)).deviation
    assert_allclose([path.md[-1], path.tvd[-1], path.east[-1]], end, atol=0.01)


def test_a_track_that_starts_underground_stays_put(store, write):
    track = write("X,Y,TVDSS,MD\n500200,6e6,1000,1200\n500500,6e6,1400,1700\n")
    store.save_well(WellData("A", x=500000, y=6e6))
    with pytest.warns(RpcoreWarning, match="has no datum"):
        before = import_deviation(store, "A", track)
    set_location(store, "A", datum=30)
    after, md = store.well("A"), np.array([1700.0])
    assert (before.datum, after.tvd(md)) == (None, 1430)
    for well in (before, after):
        assert vertical_depth(well, md, "tvdss") == 1400
        assert_allclose(well.position(md), [[500500, 6e6]])


def test_a_survey_and_tops_in_las_3(bare, write):
    path = write(
        "~Version\nVERS. 3.0 :\nDLM. COMMA :\n~Well\nWELL. A 1 :\nEKB.M 25 :\n"
        "~Inclinometry_Definition\nMD.FT :\nAZIM.DEG :\nDEVI.DEG :\n"
        "~Tops_Definition\nTOPN. :\nTOPT.M :\n"
        "~Inclinometry_Data | Inclinometry_Definition\n0,90,60\n1000,90,60\n"
        '~Tops_Data | Tops_Definition\n"Sand, upper",100\nTD,300\n'
    )
    well = import_deviation(bare, "A 1", path)
    assert (well.deviation.tvd[-1], well.datum) == (pytest.approx(500 * FT), 25)
    assert import_zones(bare, path) == {"A 1": [Zone("Sand, upper", 100, 300)]}


def test_the_notes_above_one_wells_tops_give_its_datum(bare, write):
    import_zones(bare, write("KB elevation,82\nZone,MD (ft)\nSand,1000\n"))
    assert bare.well("A 1").datum == pytest.approx(82 * FT)


def test_a_contact_among_markers_does_not_end_a_formation():
    zones = zones_from_markers(["Top Sand", "OWC", "Shale"], [10, 15, 20], "A")
    assert zones == [Zone("Sand", 10, 20), Zone("OWC", 15, 20), Zone("Shale", 20, None)]


@pytest.mark.parametrize(
    ("head", "z", "domain"),
    [
        ("# Z unit: s\n", 2000, "time"),
        ("# Depth structure map in feet\n", 2 * FT, "depth"),
        ("# Domain: time\n# Unit in depth: ft\n", 2000, "time"),
        ("# One-way time in seconds\n", 4000, "time"),
        ("# XY unit: ft\n", 2000, None),
        ("# Units: meters\n", 2000, None),
        ("# Top Sand horizon\n", 2000, None),
    ],
)
def test_a_horizons_notes_give_its_domain_and_unit(write, head, z, domain):
    horizon = read_horizon(write(f"{head}5e5 6e6 2\n500025 6e6 2\n"))
    assert (horizon.z[0], horizon.domain) == (pytest.approx(z), domain)


def test_a_horizon_unit_against_the_file_gets_a_warning(write):
    with pytest.warns(RpcoreWarning, match="though the file says depth"):
        read_horizon(write("# Domain: depth\n5e5 6e6 2000\n"), z_unit="ms")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("DSAA\n100000 100000\n0 1\n0 1\n1 2\n1 2\n", "100000 by 100000 nodes, but it has 2"),
        ("ncols 3\nnrows 1\n1 2 3\n", "Esri grid"),
        ("FSASCI 0 1 Computed 0 1e30\n1 2 3\n", "CPS-3 grid"),
        ("PROFILE A TYPE 1 ms\n1. 2. 1 1 5.\nEOD\nPROFILE B TYPE 1 ms\n1. 2. 1 1 6.\n", "A, B"),
    ],
)
def test_grids_that_cannot_be_read_are_refused(write, content, message):
    with pytest.raises(RpcoreError, match=message):
        read_horizon(write(content))


def test_an_opendtect_horizon(data):
    horizon = read_horizon(next(data.glob("opendtect/Small_field/Surfaces/*.hor")))
    assert (horizon.name, horizon.domain) == ("Top Heimdal", "time")
    assert np.nansum(horizon.z) == pytest.approx(335232.41)
