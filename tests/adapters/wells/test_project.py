import copy
import pickle
import subprocess
import sys
from dataclasses import replace

import lasio
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from rpcore import RpcoreError, RpcoreWarning
from rpcore.well import Deviation, Log, WellData, Zone
from rpcore_adapters.wells import Project
from rpcore_adapters.wells.welly.types import welly
from rpcore_db import Store
from support.stored import statements

# Uneven, and with no rows between 1003 and 1010 m.
DEPTH = np.array([1000, 1000.5, 1001, 1001.25, 1001.5, 1002, 1002.5, 1003, 1010, 1010.5, 1011])
VP = 3000 + 10 * (DEPTH - 1000)


@pytest.fixture
def project(tmp_path):
    md = np.array([0.0, 1005.0])
    logs = (
        Log("DT", DEPTH, VP, role="vp", unit="m/s"),
        Log("RHO.B", DEPTH, VP / 1300, role="rho", unit="g/cm³"),
        Log("LITH", DEPTH, np.where(DEPTH < 1001, 10.0, 30.0)),
    )
    first = WellData(
        "<b>A$^$",
        logs,
        zones=(Zone("1", 1000.5, 1001.5), Zone("Sand", 1001.5, 1002.5), Zone("Deep", 1010, None)),
        deviation=Deviation(md, md * 0 + 60, md * 0, md / 2, md * 0.75**0.5, md * 0),
    )
    with Store(tmp_path / "rpcore.db") as store:
        store.save_well(first)
        for name, uwi in (("B", "shared"), ("C", "shared"), ("D", "own")):
            store.save_well(WellData(name, logs[:1], uwi=uwi))
    with Project(tmp_path / "rpcore.db") as opened:
        yield opened


def test_the_types_are_wellys_and_striplogs(project):
    import striplog

    well = project[0]
    assert isinstance(project, welly.Project)
    assert isinstance(well, welly.Well)
    assert isinstance(well.data["DT"], welly.Curve)
    assert isinstance(well.data["zones"], striplog.Striplog)
    assert project["d"] is project.well("D") is project.get_well("own") is project[-1]
    assert "DT" in repr(well)
    assert "step=0.0000" in repr(well.data["DT"])
    assert "3000" in well.data["DT"]._repr_html_()
    assert "<b>" not in project._repr_html_() + well._repr_html_()


def test_curves_are_loaded_only_for_the_well_that_is_used(project):
    def loads(action):
        with statements() as seen:
            action()
        return sum("arrays" in statement for statement in seen)

    assert loads(lambda: repr(Project(project.store.path))) == 0
    assert loads(lambda: (repr(project[1:]), repr(project[0]), project._repr_html_())) == 0
    assert loads(project.calibrations) == 0
    assert loads(lambda: (project[1].df(), project[1].df())) == 1


def test_a_frame_has_the_stored_samples_however_uneven(project):
    frame = project[0].df()
    assert list(frame) == ["DT", "RHO.B", "LITH"]
    assert_array_equal(frame.index, DEPTH)
    assert_array_equal(frame["DT"], VP)


def test_curves_of_different_runs_share_the_finest_depths(project):
    coarse = np.arange(998.0, 1004, 2)
    project.store.save_well(project["B"].stored.with_logs([Log("GR", coarse, coarse / 8)]))
    project.refresh()
    frame = project["B"].df(keys=["GR", "DT"])
    assert_array_equal(frame.index, [998, *DEPTH])
    assert_allclose(frame["GR"], np.where(frame.index <= 1002, frame.index / 8, np.nan))


def test_resampling_bridges_no_gap_and_invents_no_code(project):
    basis = [1010.25, 1000.9, 1006.0, 999.0]
    frame = project[0].df(keys=["vp", "LITH"], basis=basis)
    assert_allclose(frame["vp"], [3102.5, 3009, np.nan, np.nan])
    assert_array_equal(frame["LITH"], [30, 30, np.nan, np.nan])
    curve = project[0].data["DT"]
    assert_allclose(curve.read_at(basis), frame["vp"])
    assert_allclose(curve.to_basis(stop=1002, step=1).values, [3000, 3010, 3020])


def test_wells_with_blank_or_shared_uwis_stay_apart(project):
    assert project.uwis == ["<b>A$^$", "B", "C", "own"]
    assert project.df().index.is_unique
    assert len(project.df()) == 4 * DEPTH.size
    assert project[1:3].df().index.unique("UWI").tolist() == ["B", "C"]
    assert len(project[:1] + project[3]) == 2
    assert project.basis_range == (1000, 1011)


def test_a_missing_key_drops_neither_its_column_nor_its_well(project):
    with pytest.warns(RpcoreWarning, match="Well B has no Density"):
        frame = project[:2].df(keys=["Density"], alias={"Density": ["RHOZ", "RHO.B"]})
    assert frame["Density"].groupby("UWI").agg(["size", "count"]).values.tolist() == [
        [11, 11],
        [11, 0],
    ]


def test_arithmetic_is_the_right_way_round_and_claims_no_wrong_unit(project):
    vp, rho = project[0].data["DT"], project[0].data["RHO.B"]
    for curve, expected, unit in [
        (304800 / vp, 304800 / VP, None),
        (1 - vp, 1 - VP, "m/s"),
        (vp * rho, VP**2 / 1300, None),
        (VP * vp, VP**2, None),
    ]:
        assert_allclose(np.asarray(curve), expected)
        assert curve.units == unit
    assert_allclose(np.log(vp), np.log(VP))


def test_zones_hold_their_top_and_not_their_base_on_uneven_depths(project):
    well = project[0]
    zones, codes = well.data["zones"], [0, 1, 1, 1, 2, 2, 0, 0, 3, 3, 3]
    assert zones.to_log(basis=DEPTH).tolist() == codes
    assert zones.to_log(basis=DEPTH, field="zone").tolist() == codes
    assert zones[1:2].to_flag(basis=DEPTH).tolist() == [code == 2 for code in codes]
    assert (zones.read_at(1001.5).primary.zone, zones[0].primary.zone) == ("Sand", "1")
    assert [zone.data["n"] for zone in zones.extract(VP, DEPTH, "n", len)] == [3, 2, 3]
    means = well.df(keys=["DT", "zones"]).groupby("zones")["DT"].mean()
    assert means["Sand"] == 3017.5


def test_the_path_is_not_extrapolated(project):
    location = project[0].location
    assert_allclose(location.md2tvd([1000, 1010]), [500, np.nan])
    assert location.tvd2md(250) == 500
    with pytest.warns(RpcoreWarning, match="taken to be vertical"):
        assert project["B"].location.md2tvd(1000.0) == 1000


def test_the_plot_draws_every_curve_and_the_zones(project):
    figure = project[0].plot()
    figure.canvas.draw()
    assert [ax.get_title() for ax in figure.axes] == ["MD", "DT", "RHO.B", "LITH", "zones"]
    assert [len(ax.lines) for ax in figure.axes] == [0, 1, 1, 1, 0]
    assert len(figure.axes[4].patches) == 3
    assert figure.axes[0].get_ylim() == (1011, 1000)
    assert len(project[0].plot(tracks=["MD", "vp"]).axes[1].lines) == 1
    with pytest.raises(RpcoreError, match="no curve 'GR'"):
        project[0].plot(tracks=["DT", "GR"])


def test_to_las_writes_the_samples_and_spares_other_files(project, tmp_path):
    path = tmp_path / "c.las"
    project["C"].to_las(path)
    with pytest.raises(RpcoreError, match="no curve 'GR'"):
        project["C"].to_las(path, keys=["GR"], overwrite=True)
    with pytest.raises(RpcoreError, match="also an input"):
        project["C"].to_las(project.store.path, overwrite=True)
    las = lasio.read(path)
    assert (las.well["UWI"].value, las.curves[0].unit, las.curves[1].unit) == ("shared", "m", "m/s")
    assert_array_equal(las.data.T, [DEPTH, VP])
    project["C"].to_las(path, basis=DEPTH[:2], overwrite=True)
    assert_array_equal(lasio.read(path)["DT"], VP[:2])


def test_changes_in_memory_stay_out_of_the_store(project):
    twin = copy.deepcopy(project["B"])
    project["B"].data["DT"].df.iloc[0, 0] = 1.0
    assert twin.data["DT"].values[0] == project.store.well("B").log("DT").values[0] == 3000


def test_a_well_in_hand_follows_the_projects_changes(project):
    held, other = project["B"], project["C"]
    assert "zones" not in held.data
    other.data["mine"] = 2 * other.data["DT"]
    project.add_zone("B", "Sand", 1000, 1001)
    assert held.data["zones"][0].base.z == 1001
    assert "mine" in other.data
    project.store.save_well(replace(other.stored, name="E"))
    assert project.well("E") is project[-1]


def test_from_files_to_a_calibrated_log(tmp_path):
    random = np.random.default_rng(0)
    ip, impedance_s = random.normal(7000, 300, 200), random.normal(3500, 200, 200)
    rows = np.column_stack([np.arange(200), ip, impedance_s, 60 + (ip - 1.4 * impedance_s) / 90])
    np.savetxt(tmp_path / "A.csv", rows, delimiter=",", header="DEPTH,IP,IS,GR", comments="")
    (tmp_path / "tops.csv").write_text("Well,Zone,Top,Base\nA,Sand,20,180\n", encoding="utf-8")

    with Project(tmp_path / "rpcore.db") as project:
        (well,) = project.add_wells(tmp_path / "A.csv")
        project.import_zones(tmp_path / "tops.csv")
        assert well.data["zones"][0].top.z == 20
        project.calibrate("poisson-c", targets=["gr"], zone="Sand", name="Lith", resamples=0)
    (tmp_path / "A.csv").unlink()

    with Project(tmp_path / "rpcore.db", create=False) as project:
        (row,) = project.calibrations().itertuples()
        assert (row.value, row.samples) == (pytest.approx(1.4), 160)
        frame = project.compute("poisson-impedance", "A", calibration="Lith", target_units=True)
        assert_allclose(frame.iloc[:, 0], rows[:, 3])


def test_importing_leaves_pandas_as_it_was_and_says_nothing():
    code = (
        "import pandas; pandas.options.display.precision = 3\n"
        "from rpcore_adapters.wells import Project\n"
        "print(pandas.options.display.precision)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.stdout.strip(), done.stderr) == ("3", "")


def test_a_well_can_be_sent_to_another_process(project):
    sent = pickle.loads(pickle.dumps(project["B"]))
    assert_array_equal(sent.df()["DT"], VP)


def test_the_curve_table_leaves_out_the_zones(project):
    table = project.curve_table_html()
    assert "<th>LITH</th>" in table
    assert "zones" not in table
