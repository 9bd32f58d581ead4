import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from rpcore.errors import RpcoreError, RpcoreWarning
from rpcore.well import WellData, Zone
from rpcore_adapters.formats import read_horizon, read_table, read_wavelet
from rpcore_adapters.wells import import_checkshot, import_deviation, import_zones

PETREL_TOPS = """# Petrel well tops
# Unit in depth: m
VERSION 2
BEGIN HEADER
Z
MD
Type
Surface
Well
END HEADER
-975 1000 Horizon "Top Upper Sand" "A_1"
-1075.5 1100.5 Horizon "Top Shale" "A_1"
-999 -999 Horizon "Top Shale" "A_1"
"""


@pytest.mark.filterwarnings("ignore:.*have no depth")
@pytest.mark.parametrize(
    "content",
    [
        "Formation,MD\nUpper Sand,1000\nShale,1100.5\n",
        "Top;Depth\nShale;1100,5\nUpper Sand;1000\n",
        "Name MD\nUpper Sand 1000\nShale 1100.5\n",
        "Upper Sand 1000\nShale 1100.5\n",
        "1000\tUpper Sand\n1100.5\tShale\n",
        "Well: A-1\nKB,25\nZone,Top,Base\nUpper Sand,1000,1100.5\nShale,1100.5,\n",
        "MD (m)\tTVDSS (m)\tColor\n1000\t975\tUpper Sand\n1100.5\t1075\tShale\n",
        "Well,Pick,Depth_km\na 1,Upper Sand Top,1\nA_1,Shale_top,1.1005\n",
        PETREL_TOPS,
    ],
    ids=range(9),
)
def test_tops_as_they_are_exported(bare, write, content):
    import_zones(bare, write(content))
    assert bare.well("A 1").zones == (Zone("Upper Sand", 1000, 1100.5), Zone("Shale", 1100.5, None))


def test_base_picks_repeats_and_zones_of_no_thickness(bare, write):
    picks = (
        "Group Top,10\nSand Top,10\nCoal,12\nSand Base,15\nSand Top,20\nSand Top,20\nSand Base,25"
    )
    with pytest.warns(RpcoreWarning, match="more than once"):
        zones = import_zones(bare, write(f"Pick,MD\n{picks}"))["A 1"]
    expected = [("Group", 10, 10), ("Sand", 10, 15), ("Coal", 12, 15), ("Sand (2)", 20, 25)]
    assert zones == [Zone(*zone) for zone in expected]


def test_wells_are_matched_and_the_rest_are_listed(store, write):
    for well in (WellData("15/9-19 A"), WellData("Long name", uwi="16/2-6"), WellData("C")):
        store.save_well(well)
    path = write("Well,Zone,MD\nNO 15_9-19a,X,1\n16/2-6,X,2\n15/91-9 A,X,3\n")
    with pytest.warns(RpcoreWarning, match="left out: 15/91-9 A"):
        found = import_zones(store, path)
    assert {well: zones[0].top for well, zones in found.items()} == {"15/9-19 A": 1, "Long name": 2}
    with pytest.raises(RpcoreError, match="`from_well`"):
        import_zones(store, path, well="C")
    assert import_zones(store, path, well="c", from_well="15/91-9 a") == {"C": [Zone("X", 3, None)]}
    with pytest.raises(RpcoreError, match="`well`"):
        import_zones(store, write("Zone,MD\nX,1\n"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Zone,TVDSS\nX,1000\n", "no column holds measured depths"),
        ("Zone,Top,Base\nX,1000,900\n", "line 2: the base of X is above its top"),
        ("Zone,MD\nX,about 1000.5\nY,1100\nZ,1200\n", "line 2: 'about 1000.5'"),
    ],
)
def test_doubtful_tops_are_refused(bare, write, content, message):
    with pytest.raises(RpcoreError, match=message):
        import_zones(bare, write(content))


def test_the_zone_commands(cli, write):
    cli("wells", "add", write("MD,GR\n1000,50\n1001,60\n"))
    cli("zones", "add", "a", "Sand", 1000, 1001)
    assert (
        "No log of A"
        in cli("zones", "import", write("Zone,MD\nX,1000", "t.csv"), "--depth-unit", "km").err
    )
    cli("zones", "remove", "A", "x")
    assert cli("zones", "list", "--json").json == [
        {"well": "A", "name": "Sand", "top": 1000, "base": 1001}
    ]


QUARTER = 500 * np.pi  # the length of a quarter circle of radius 1000


@pytest.mark.parametrize(
    "content",
    [
        f"0 0 0\n{QUARTER / 2} 45 90\n{QUARTER} 90 90\n",
        f"Azimuth,Inclination,MD (ft)\n-270,90,{QUARTER / 0.3048}\n90,45,{QUARTER / 0.6096}\n",
        f"MD,Inc (rad),Azi (rad)\n0,0,\n{QUARTER},{np.pi / 2},{np.pi / 2}\n",
        f"#\tMD\tDev\tAzi\tMD\tDev\tAzi\n#\t0\t0\t0\t{QUARTER / 2}\t45\t90\n"
        f"#\t{QUARTER}\t90\t90\t\t\t\n",
        f"X\tY\tZ\tMD\n5e5\t6e6\t-25\t0\n501000\t6e6\t975\t{QUARTER}\n",
    ],
    ids=range(5),
)
def test_minimum_curvature_is_exact_on_a_circle(bare, write, content):
    path = import_deviation(bare, "A 1", write(content)).deviation
    assert_allclose([path.tvd[-1], path.east[-1], path.north[-1]], [1000, 1000, 0], atol=1e-6)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0 0 0\n100 200 5\n", "line 2: the inclination"),
        ("MD,INC,AZI\n0,0,0\n100,0.1,2.5\n", "`angle_unit`"),
        ("MD,TVD\n0,0\n100,100\n", "do not say where the well goes"),
        ("5e5 6e6 -25 0\n5e5 6e6 75 100\n", 'columns=."x", "y", "tvdss", "md"'),
    ],
)
def test_doubtful_surveys_are_refused(bare, write, content, message):
    with pytest.raises(RpcoreError, match=message):
        import_deviation(bare, "A 1", write(content))


@pytest.mark.parametrize(
    ("content", "reference"),
    [
        ("MD,TWT\n1000,1000\n2000,1800\n", "md"),
        ("TVDSS (m),OWT\n-2000,0.9\n-1000,0.5\n", "tvdss"),
        ("One-way times\nTVD,Time (s)\n1000,0.499\n1000,0.501\n2000,0.9\n", "tvd"),
        (
            "BEGIN HEADER\nZ\nTWT picked\nWell\nEND HEADER\n"
            '-1000 -1000 "A 1"\n-2000 -1800 "A 1"\n-5 -5 B',
            "tvdss",
        ),
    ],
    ids=range(4),
)
def test_a_checkshot_is_two_way_ms_downwards(bare, write, content, reference):
    shot = import_checkshot(bare, "A 1", write(content)).checkshot
    assert_allclose([shot.depth, shot.time], [[1000, 2000], [1000, 1800]])
    assert shot.reference == reference


def test_one_way_or_two_way_is_not_guessed(bare, cli, write):
    command = ("wells", "checkshot", "A 1", write("Depth,Time\n1000,500\n2000,900\n"))
    assert "--time one-way" in cli(*command, fails=True).err
    assert "no rock gives" in cli(*command, "--time", "one-way", "--time-unit", "s", fails=True).err
    out = cli(*command, "--time", "one-way", "--reference", "tvdss").out
    assert "2000.0 m TVDSS, 1000.0 to 1800.0 ms" in out


def test_levels_out_of_order_are_left_out(bare, write):
    rows = "".join(f"{100 * n},{350 if n == 5 else 100 * n}\n" for n in range(1, 12))
    with pytest.warns(RpcoreWarning, match="at 500 m"):
        shot = import_checkshot(bare, "A 1", write(f"MD,TWT\n{rows}")).checkshot
    assert shot.time.tolist() == [100, 200, 300, *range(600, 1200, 100)]


@pytest.mark.parametrize(
    ("content", "lines", "places"),
    [
        (
            '# "Inline"\t"Crossline"\t"Z"\n# - - -\n"H"\t10\t20\t1500\n"H"\t10\t21\t1e30\n',
            True,
            False,
        ),
        ("# 1: X\n# 2: Y\n# 3: Z (s)\n# - -\n5e5\t6e6\t1.5\n500025\t6e6\t1e30\n", False, True),
        ("5e5 6e6 10 20 -1500\n500025 6e6 10 21 -999.25\n", True, True),
        ("10 20 1.5 0.25 7.5\n10 21 nan 0.5 7.5\n", True, False),
        (
            "INLINE : 10 XLINE : 20 5e5 6e6 1500\nINLINE : 10 XLINE : 21 500025 6e6 1e30\n",
            True,
            True,
        ),
    ],
    ids=range(5),
)
def test_horizons_as_they_are_exported(write, content, lines, places):
    horizon = read_horizon(write(content, "H.dat"))
    assert horizon.name == "H"
    assert_array_equal(horizon.z, [1500, np.nan])
    assert_array_equal(horizon.crossline, [20, 21] if lines else None)
    assert_array_equal(horizon.x, [500000, 500025] if places else None)


def test_one_of_several_horizons_must_be_chosen(write):
    path = write('"Top A"\t1\t2\t1000\n"Top B"\t1\t2\t1100\n')
    with pytest.raises(RpcoreError, match=r"several horizons \(Top A, Top B\)"):
        read_horizon(path)
    assert_allclose(read_horizon(path, name="Top B", z_unit="ft").z, [335.28])


WVLT = "dTect V7.0\nWavelet file\ntoday\n!\nLength: 3\nIndex First Sample: -1\nSample Rate: 4\n!\n"


@pytest.mark.parametrize(
    "content",
    [
        "time_ms,amplitude\n-4,-1\n0,7\n4,-2\n",
        "0.004 -2\n0 7\n-0.004 -1\n",
        f"{WVLT}-1\n7\n-2\n!\n",
    ],
    ids=range(3),
)
def test_a_wavelet_keeps_its_amplitudes_and_its_time_zero(write, content):
    wavelet = read_wavelet(write(content))
    assert_allclose([wavelet.times, wavelet.amplitudes], [[-4, 0, 4], [-1, 7, -2]])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("-4 1\n0 2\n8 1\n", "evenly spaced"),
        ("-2 1\n2 2\n6 1\n", "time zero"),
        ("1\n2\n1\n", "two columns"),
        (f"{WVLT}-1\n7\n", "Length is 3"),
    ],
)
def test_doubtful_wavelets_are_refused(write, content, message):
    with pytest.raises(RpcoreError, match=message):
        read_wavelet(write(content))


@pytest.mark.filterwarnings("ignore::rpcore.errors.RpcoreWarning")
def test_real_tops_and_surveys(data, store):
    picks = data / "volve/Volve_well_picks_modified.csv"
    for name in {"Poseidon 1", "Boreas 1", *(n[3:] for n in read_table(picks).text("WELL"))}:
        store.save_well(WellData(name))
    assert len(import_zones(store, picks)) == 34
    import_deviation(store, "15/9-19 A", data / "volve/volve_path_15_9-19_A.txt")
    volve = import_checkshot(store, "15/9-19 A", data / "volve/volve_checkshot_15_9_19A.txt")
    assert volve.zone("Hugin Fm. VOLVE") == Zone("Hugin Fm. VOLVE", 3821.5, 3919.59)
    assert_allclose(
        volve.tvd(np.array([3821.5, 3919.59])), [3037.99, 3126.4], atol=0.02
    )  # as picked
    assert (volve.checkshot.reference, volve.datum) == ("tvd", 25)

    poseidon = import_deviation(store, "Poseidon 1", data / "poseidon/Poseidon_1.dev")
    assert (poseidon.x, poseidon.y, poseidon.datum) == (425055.467, 8493875.264, 26.4)
    assert poseidon.deviation.tvd[-1] == pytest.approx(5096.737737, abs=1e-5)  # Petrel's own
    for file, top in (("Poseidon1_tops.csv", 5079), ("kronos_1_strat.csv", 5075)):
        zones = import_zones(store, data / "poseidon" / file, well="Poseidon 1")["Poseidon 1"]
        assert (len(zones), zones[-1]) == (14, Zone("Nome Formation", top, None))

    import_deviation(store, "Boreas 1", data / "poseidon/Boreas1_dev.txt")
    boreas = import_checkshot(store, "Boreas 1", data / "poseidon/Boreas1_vel.txt")
    assert_allclose(boreas.checkshot.time[[0, 1, -1]], [640.2, 655.4, 3293.2])
    assert boreas.tvd(np.array([5114.0])) - 21.1 == pytest.approx(5089.8, abs=0.2)  # the file's own


def test_real_horizons(data):
    horizons = [read_horizon(path) for path in sorted(data.glob("horizons/*.dat"))]
    assert [(h.z.size, round(h.z[0], 2)) for h in horizons] == [
        (58, 865.4),
        (88, 148.44),
        (58, 648.62),
        (60, 648.62),
    ]
    assert (horizons[0].name, np.isnan(horizons[3].z).sum()) == ("F3_Demo_2_FS6", 2)


@pytest.mark.parametrize(
    "content",
    [
        "Zone,Top MD,Bot MD\nSand,1000,1050\nShale,1100,1150\n",
        "Zone,MD_top,MD_btm\nSand,1000,1050\nShale,1100,1150\n",
        "Zone,Start,End\nSand,1000,1050\nShale,1100,1150\n",
        "Zone,Top,Top,Base\n,m TVDSS,m MD,m MD\nSand,975,1000,1050\nShale,1075,1100,1150\n",
    ],
    ids=range(4),
)
def test_bases_under_their_many_headings(bare, write, content):
    import_zones(bare, write(content))
    assert bare.well("A 1").zones == (Zone("Sand", 1000, 1050), Zone("Shale", 1100, 1150))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Zone,Top,Sohle\nSand,1000,1050\nShale,1100,1150\n", "Sohle is not used"),
        ("Zone,MD\nSand,1000\nOWC,1050\nShale,1100\n", "contacts or faults.*'OWC'"),
    ],
)
def test_a_zone_that_may_end_in_the_wrong_place_is_warned_of(bare, write, content, message):
    with pytest.warns(RpcoreWarning, match=message):
        import_zones(bare, write(content))


def test_a_fault_does_not_end_a_zone(bare, write):
    import_zones(bare, write("Type,Surface,MD\nHorizon,Sand,10\nFault,F3,15\nHorizon,Shale,20\n"))
    assert bare.well("A 1").zones == (Zone("Sand", 10, 20), Zone("Shale", 20, None))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (",TVDSS,,MD,\nZone,Top,Base,Top,Base\nSand,975,1025,1000,1050\n", "both headed Top"),
        ("# Depths are TVDSS\nZone,Depth\nSand,975\n", "title mentions TVDSS"),
    ],
)
def test_vertical_depths_are_not_taken_for_tops(bare, write, content, message):
    with pytest.raises(RpcoreError, match=message):
        import_zones(bare, write(content))


@pytest.mark.parametrize(
    "head",
    [
        "# Reference: TVDSS\nDepth,TWT",
        "Depth,Time\nm TVDSS,ms TWT",
        "TVD (m MSL),TWT",
        "Depth below MSL (m),TWT",
    ],
)
def test_a_checkshot_from_sea_level(store, write, head):
    store.save_well(WellData("A 1", datum=25))
    import_checkshot(store, "A 1", write(f"{head}\n1000,1000\n2000,1800\n"))
    assert store.well("A 1").checkshot.reference == "tvdss"


def test_negative_plain_depths_of_a_checkshot_are_not_taken_as_measured(bare, write):
    with pytest.raises(RpcoreError, match='reference="tvdss"'):
        import_checkshot(bare, "A 1", write("Depth,TWT\n-1000,1000\n-2000,1800\n"))


def test_offsets_give_a_path_and_no_well_head(bare, write):
    import_deviation(bare, "A 1", write("MD TVD DX DY\n0 0 0 0\n100 80 0 60\n"))
    well = bare.well("A 1")
    assert (well.x, well.y) == (None, None)
    assert_allclose(well.deviation.north, [0, 60])
    assert_allclose(well.deviation.inclination[-1], np.degrees(np.arctan2(3, 4)))


def test_a_horizon_whose_z_is_in_doubt_is_refused(write):
    petrel = write("# Unit in depth: ft\nBEGIN HEADER\nX\nY\nZ\nEND HEADER\n5e5 6e6 -1000\n")
    with pytest.raises(RpcoreError, match='z_unit="ft"'):
        read_horizon(petrel)
    assert_allclose(read_horizon(petrel, z_unit="ft").z, [304.8])
    with pytest.raises(RpcoreError, match="third column or its fifth"):
        read_horizon(write("5e5 6e6 2000 1 1\n500025 6e6 2004 2 1\n5e5 6000025 2008 1 2\n"))
