import lasio
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from rpcore.errors import RpcoreError, RpcoreWarning
from rpcore.well import Log, WellData
from rpcore_adapters.formats import Dialect
from rpcore_adapters.wells.importing.adding import add_wells, set_roles
from rpcore_adapters.wells.importing.merging import merged
from support.dlis import dlis_bytes

NAN = np.nan


def las(curves="DEPT.M GR.API", rows="1000 50\n1001 60", *, well="A", uwi="", more="", wrap="NO"):
    listed = "".join(f"{curve} :\n" for curve in curves.split())
    return (
        f"~V\nVERS. 2.0 :\nWRAP. {wrap} :\n~W\nNULL. -999.25 :\nWELL. {well} : WELL\n"
        f"UWI. {uwi} : UNIQUE WELL ID\n{more}\n~C\n{listed}~A\n{rows}\n"
    )


@pytest.fixture
def add(store, write):
    def added(content, file="A.csv", **options):
        return add_wells(store, [write(content, file)], **options)[0]

    return added


@pytest.mark.parametrize(
    ("heading", "value", "role", "expected"),
    [
        ("Vp (km/s)", 2.5, "vp", 2500),
        ("vp [ft/sec]", 10000, "vp", 3048),
        ("VP_KMS", 2.5, "vp", 2500),
        ("VP", 2.5, "vp", 2500),
        ("DTCO (µs/ft)", 100, "vp", 3048),
        ("DT (USEC/M)", 400, "vp", 2500),
        ("DT", 100, "vp", 3048),
        ("DT", 400, "vp", 2500),
        ("RHOB (K/M3)", 2300, "rho", 2.3),
        ("Density", 2300, "rho", 2.3),
        ("AI", 6e6, "ip", 6000),
        ("Sw (%)", 35, "sw", 0.35),
        ("PHIE", 21, "phi", 0.21),
        ("CALI (mm)", 215.9, "caliper", 8.5),
    ],
)
def test_a_log_with_a_role_is_in_our_unit(add, heading, value, role, expected):
    log = add(f"Depth,{heading}\n1000,{value}\n1001,{value}\n").roles()[role]
    assert_allclose(log.values, expected)


def test_a_slowness_stays_and_gives_a_velocity(add):
    well = add(las("DEPT.M DT.US/F NPHI.V/V", "1000 100 0.3\n1001 0 0.3"), "sub/run.las")
    assert [(g.mnemonic, g.role) for g in well.logs] == [("DT", None), ("VP", "vp"), ("NPHI", None)]
    assert well.log("DT").values.tolist() == [100, 0]
    assert_allclose(well.log("VP").values, [3048, NAN])
    assert well.log("VP").origin == "run.las, DT in us/ft"


@pytest.mark.parametrize(
    ("headings", "values", "message", "fix", "vp"),
    [
        ("VP (km/s)", "127", "look like us/ft.*units=..VP", {"units": {"vp": "us/ft"}}, 2400),
        ("DT", "200", "fit us/ft and us/m equally well", {"units": {"DT": "us/m"}}, 5000),
        ("VP (knots)", "3000", "not a unit", {"units": {"VP": "m/s"}}, 3000),
        ("VP,VS", "1600,3000", "swapped", {"curves": {"vp": "VS", "vs": "VP"}}, 3000),
        ("DT (us/ft),DTS (us/ft)", "100,600", "Vp/Vs of 6", {"units": {"DTS": "us/m"}}, 3048),
        ("VP,AI", "2200,16000", "density of 7", {"units": {"AI": "ft/s*g/cc"}}, 2200),
        ("VP,SW (%)", "3000,0.4", "like a fraction", {"curves": {"sw": ""}}, 3000),
    ],
)
def test_values_that_contradict_their_unit_stop_the_import(
    add, store, headings, values, message, fix, vp
):
    content = f"MD,{headings}\n1000,{values}\n1001,{values}\n"
    with pytest.raises(RpcoreError, match=message):
        add(content)
    assert store.well_names() == []
    assert_allclose(add(content, **fix).roles()["vp"].values, vp)


def test_shear_without_a_unit_has_that_of_the_p_log(add):
    assert_allclose(add("MD,DT,DTS\n1,120,304.8\n2,120,304.8\n").roles()["vs"].values, 1000)


@pytest.mark.parametrize("options", [{"curves": {"gr": "GRX"}}, {"units": {"GRX": "m"}}])
def test_a_flag_that_fits_no_curve_is_refused(add, store, options):
    with pytest.raises(RpcoreError, match="Did you mean 'GR'"):
        add(las(), **options)
    assert store.well_names() == []


@pytest.mark.parametrize(
    "content",
    [
        *(las(f"DEPT.{unit} TVD.", "1000 1000\n2000 2000") for unit in ("F", "FT", "FEET")),
        las("DEPT. TVD.", "2000 2000\n1000 1000", more="STRT.FT 2000 :"),
        "Depth_ft,TVD\n1000,1000\n2000,2000",
        "MD (ftKB),TVD\n1000,1000\n2000,2000",
        "All depths in feet\nMD,TVD\n1000,1000\n2000,2000",
    ],
)
def test_feet_become_metres(add, content):
    log = add(content).roles()["tvd"]
    assert_allclose([log.depth, log.values], [[304.8, 609.6]] * 2)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (las(more="STRT.FT 1000 :"), "as m and as ft.*units=..DEPT"),
        ("MD,GR\n14000,50\n14001,60", "too deep for metres"),
        ("MD,TVD (ft)\n4000,50\n4001,60", "TVD is in ft"),
        ("TVDSS,GR\n1000,50\n1001,60", "curves=..depth"),
        ("Depth (TVD),GR\n1000,50\n1001,60", "curves=..depth"),
        (las("TIME.S GR.API"), "curves=..depth"),
        ("Depth,GR\n-1000,50\n-1001,60", "elevation"),
        (las(rows="1000 50\n1001\n1002 60 70"), "line 14: there are 1 values for 2"),
        (las("DEPT.M A. B.", "1\n5\n2\n5 6\n3\n5 6", wrap="YES"), "a value is missing"),
        ("MD,GR\n" + "".join(f"{n % 20},{n}\n" for n in range(40)), "give it a WELL column"),
    ],
    ids=range(10),
)
def test_doubtful_depths_and_rows_are_refused(add, content, message):
    with pytest.raises(RpcoreError, match=message):
        add(content)


def test_wrapped_and_touching_values(add):
    rows = "1000\n1.5-999.25\n3\n1001\n4 5,5\n6"
    well = add(las("DEPT.M A. B. C.", rows, well="007", wrap="YES"))
    assert well.name == "007"
    assert_array_equal([g.values for g in well.logs], [[1.5, 4], [NAN, 5.5], [3, 6]])


def test_a_depth_or_velocity_of_999_25_is_not_a_null(add):
    rows = "999 990 50\n999.25 999.25 -9999\n999.5 1010 9999\n999.75 1.#IND 60"
    well = add(las("DEPT.M VS.M/S GR.API", rows))
    assert well.log("VS").depth.tolist() == [999, 999.25, 999.5, 999.75]
    assert_array_equal(
        [g.values for g in well.logs], [[990, 999.25, 1010, NAN], [50, NAN, NAN, 60]]
    )


@pytest.mark.parametrize(
    ("depths", "kept"),
    [
        ([1, 2, 2, 3], {1: 10, 2: 11, 3: 13}),
        ([1, 2, 3, 4, 2.5, 3.5, 4.5], {1: 10, 2: 11, 3: 12, 4: 13, 4.5: 16}),
        ([3, 2, 2, 1], {1: 13, 2: 11, 3: 10}),
    ],
)
def test_where_depths_repeat_the_first_pass_is_kept(add, depths, kept):
    with pytest.warns(RpcoreWarning, match="first row at each depth is kept"):
        log = add("MD,GR\n" + "".join(f"{d},{10 + n}\n" for n, d in enumerate(depths))).log("GR")
    assert dict(zip(log.depth, log.values, strict=True)) == kept


def test_of_two_curves_with_one_name_the_first_serves(add):
    with pytest.warns(RpcoreWarning, match="stored as gr_2"):
        well = add(las("DEPT.M GR.API gr.API", "1 50 70\n2 60 80"))
    assert [(g.mnemonic, g.role, g.values[0]) for g in well.logs] == [
        ("GR", "gr", 50),
        ("gr_2", None, 70),
    ]


def test_a_header_that_promises_more_gives_a_warning(add):
    with pytest.warns(RpcoreWarning, match="cut short"):
        add(las(more="STRT.M 1000 :\nSTOP.M 1500 :"))


def test_a_table_can_hold_several_wells(store, write):
    path = write(",Well,MD,Lith,GR\n0,B,1,sand,50\n1,15_9,1,sand,70\n2,B,2,shale,60\n")
    wells = add_wells(store, path)
    assert {w.name: [g.values.tolist() for g in w.logs] for w in wells} == {
        "B": [[50, 60]],
        "15_9": [[70]],
    }
    with pytest.raises(RpcoreError, match="several wells"):
        add_wells(store, path, name="C")
    with pytest.raises(RpcoreError, match="line 3: the Well cell is empty"):
        add_wells(store, write("Well,MD,GR\nB,1,50\n,2,60\n"))


def test_runs_are_spliced_and_each_log_keeps_its_depths(add):
    first = add(las("DEPT.M DT.US/F", "1 100\n2 100\n3 -999.25", well="A 1"), "1.las")
    assert (
        add(las("DEPT.M DT.US/F", "1 100\n2 100", well="a_1")).fingerprint() == first.fingerprint()
    )
    add(las("DEPT.M DT.US/M", "3 500\n4 500", well="A1"), "2.las")
    well = add("MD,GR\n1.25,50\n1.5,60", name="A 1")
    assert_allclose(well.log("VP").values, [3048, 3048, 2000, 2000])
    assert_allclose(well.log("DT").values[[0, -1]], [100, 500 * 0.3048])
    assert well.log("VP").origin == "1.las, DT in us/ft; 2.las, DT in us/m"
    assert (well.name, well.log("GR").depth.tolist()) == ("A 1", [1.25, 1.5])


@given(st.lists(st.sampled_from([1.0, 2.0, NAN]), min_size=2, max_size=12), st.data())
def test_the_pieces_of_a_log_splice_into_that_log(values, data):
    depth, whole = np.arange(len(values), dtype=float), np.array(values)
    end = data.draw(st.integers(1, len(values) - 1))
    start = data.draw(st.integers(0, end))
    well = WellData("A")
    for part in data.draw(st.permutations([slice(end), slice(start, None)])):
        log = Log("X", depth[part], whole[part])
        well = merged(well, [log], label="", overwrite=False, chosen=())
    assert_array_equal(well.log("X").at(depth), whole)


def test_a_conflict_changes_nothing_without_replace(add, store, write):
    add(las(uwi="1"))
    other = las(rows="1000 50\n1001 61", uwi="1")
    with pytest.raises(
        RpcoreError, match=r"60 at 1001 m, where this file has 61.*replace=True.*`name`"
    ):
        add_wells(store, [write(las(well="B"), "B.las"), write(other)])
    with pytest.raises(RpcoreError, match=r"its UWI is 2.*`name`.*replace=True"):
        add(las(rows="2000 1\n2001 2", uwi="2"))
    assert store.well_names() == ["A"]
    assert add(other, replace=True).log("GR").values.tolist() == [50, 61]


def test_blank_names_and_shared_uwis_never_merge_wells(add, store):
    for file, well in [("1", "B"), ("2", "C"), ("3", ""), ("4", "UNKNOWN"), ("5", "UNKNOWN")]:
        add(las(well=well, uwi="42"), f"{file}.las")
    assert store.well_names() == ["B", "C", "3", "4", "5"]
    with pytest.raises(RpcoreError, match=r"does not name its well.*`name`"):
        add(las(rows="2000 1\n2001 2", well=""), "elsewhere/3.las")


def test_a_role_stays_until_it_is_given_to_another_curve(add, store):
    add("MD,RHOB,DT\n1,2.3,100\n2,2.3,100")
    with pytest.warns(RpcoreWarning, match="RHOB still serves"):
        add("MD,DEN,RHO_X (kg/m3),DTX\n1,2.4,2500,80\n2,2.4,2500,80", "more.csv", name="A")
    for _ in range(2):
        roles = set_roles(store, "A", {"rho": "rho_x", "vp": "DTX"}, units={"DTX": "us/ft"}).roles()
        assert_allclose([roles["rho"].values[0], roles["vp"].values[0]], [2.5, 3810])
        assert roles["rho"].origin == "more.csv, RHO_X in kg/m3"
    with pytest.raises(RpcoreError, match="replace=True"):
        set_roles(store, "A", {}, units={"RHO_X": "kg/m3"})


def test_dlis(add, store):
    depth = ("0.1 in", [120060, 120000])
    main = {"TDEP": depth, "DTCO": ("us/ft", [100, -999.25]), "WF": ("", [[1, 2], [3, 4]])}
    content = dlis_bytes("D-1", [main, {"TDEP": depth, "DTCO": ("us/ft", [80, 80])}])
    with pytest.raises(RpcoreError, match="replace=True"):
        add(content, "a.dlis")
    well = add(content, "a.dlis", dialect=Dialect(sheet="1"))
    assert (well.name, [log.mnemonic for log in well.logs]) == ("D-1", ["DTCO", "VP"])
    assert_allclose([well.log("VP").depth, well.log("VP").values], [[304.8, 304.9524], [NAN, 3048]])
    with pytest.raises(RpcoreError, match=r"a\.dlis: it is damaged or cut short"):
        add(content[:-5], "a.dlis")
    with pytest.raises(RpcoreError, match="indexed by depth"):
        add(dlis_bytes("D-1", [main], index="TIME"), "a.dlis")


def test_the_commands(cli, write):
    assert "There is no project" in cli("wells", "list", fails=True).err
    write("1000;2,500;-1\n1001;2,600;70\n")
    flags = ["--columns", "Z,V,GR", "--curve", "depth=Z", "--curve", "vp=V", "--null", "-1"]
    added = cli("wells", "add", "A.csv", *flags, "--decimal", ",", "--name", "[b]1")
    assert "taken as metres" in added.err
    assert "V in km/s" in added.err
    assert added.out.splitlines()[-1].split() == [
        "[b]1",
        "1000.0-1001.0",
        "2",
        "0",
        "vp=V",
        "gr=GR",
    ]
    printed = cli("wells", "set", "[B]1", "--x", 5, "--datum", 25, "--curve", "gr=").out
    assert "Location: none\nDatum: 25 m" in printed
    [well] = cli("wells", "list", "--json").json
    assert (well["x"], well["y"], well["datum"], well["roles"]) == (5, None, 25, {"vp": "V"})
    assert "Location: x 5, y 6500900\n" in cli("wells", "set", "[B]1", "--y", 6500900).out
    cli("wells", "remove", "[b]1")
    assert cli("wells", "list", "--json").json == []


REFUSED = {
    *("autodepthindex_M_FT", "barebones", "header_only", "issue92", "missing_a_section"),
    *("not_a_las_file", "null_policy_9999", "null_policy_ERR", "null_policy_runon"),
    "sample_lastcolblanked",
}


@pytest.mark.filterwarnings("ignore::rpcore.errors.RpcoreWarning")
def test_every_las_example_agrees_with_lasio_or_is_refused_by_name(data, store):
    for path in sorted((data / "las").glob("*.las")):
        if path.stem in REFUSED:
            with pytest.raises(RpcoreError, match=path.name):
                add_wells(store, path)
            continue
        [well] = add_wells(
            store, path, name=path.stem, curves=dict.fromkeys(["vp", "rho", "caliper"], "")
        )
        if path.stem == "sample_3.0":  # lasio takes each of its rows for one value
            assert well.log("YME").values.tolist() == [2.85e12, 1.47e12, 1.45e12]
            continue
        encoding = (
            "utf-16-be" if "utf16be" in path.name else "utf-16" if "16" in path.name else "cp1252"
        )
        with path.open(encoding=encoding, errors="replace") as file:
            depth, *curves = [c.data for c in lasio.read(file).curves if c.data.dtype == float]
        expected = [np.where(c == -999.25, NAN, c)[np.argsort(depth)] for c in curves]
        assert_array_equal(
            [g.values for g in well.logs], [c for c in expected if np.isfinite(c).any()], path.name
        )


def test_real_wells_load_with_no_flags(data, store):
    files = [
        *data.glob("poseidon/*.LAS"),
        *data.glob("force2020/*.las"),
        data / "volve/15_9-19.csv",
    ]
    wells = {w.name: w.roles() for w in add_wells(store, [*files, data / "qsi/qsiwell2.csv"])}
    assert len(wells) == 10
    assert all({"vp", "vs", "rho", "gr"} <= roles.keys() for roles in wells.values())
    assert [wells["qsiwell2"][r].mnemonic for r in ("rho", "sw", "phi")] == ["RHO", "SWE", "PHIE"]
    assert wells["15_9-19"]["vp"].origin == "15_9-19.csv, DT in us/ft"
    assert "phi" not in wells["Poseidon 1"]


def test_qsi_well_5_needs_its_true_units(data, store):
    with pytest.raises(RpcoreError, match="look like us/ft"):
        add_wells(store, data / "qsi/well_5.las")
    [well] = add_wells(store, data / "qsi/well_5.las", units={"Vp": "us/ft", "Vs": "us/ft"})
    assert well.roles()["vp"].values[0] == pytest.approx(304800 / 127.134)


@pytest.mark.parametrize(
    "content",
    [
        "ft,m/s\nDepth,Vp\n1000,3000\n1010,3100\n",
        las("DEPT.FT VP.M/S", "1000 3000\n1010 3100").replace("DEPT.FT", "DEPT. FT"),
    ],
    ids=["above the heading", "after a space"],
)
def test_a_unit_out_of_its_place_is_read(add, content):
    assert_allclose(add(content).roles()["vp"].depth, [304.8, 307.848])


def test_vertical_depth_is_not_taken_for_measured(add):
    with pytest.raises(RpcoreError, match="both headed Depth"):
        add("Depth,Depth,Vp\n975,1000,3000\n976,1001,3100\n")
    two_rows = add("TVDSS,MD,\nDepth,Depth,Vp\n975,1000,3000\n976,1001,3100\n", "B.csv")
    assert_array_equal(two_rows.roles()["vp"].depth, [1000, 1001])
    titled = "# TD 3000 m TVDSS\nDepth,Vp\n1000,3000\n1001,3100\n"
    with pytest.raises(RpcoreError, match=r'curves=."depth": "Depth"'):
        add(titled)
    assert_array_equal(add(titled, curves={"depth": "Depth"}).roles()["vp"].depth, [1000, 1001])


def test_a_uwi_in_place_of_a_name_points_to_its_own_well(add, store):
    add(las(well="Far", uwi="15/9-1"), "a.las")
    add(las(well="15/9-2"), "b.las")
    with pytest.raises(RpcoreError, match="Give the well's name: Far"):
        store.well("15/9-1")
