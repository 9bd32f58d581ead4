from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from rpcore.well import Deviation, Log
from rpcore_adapters.polygons import class_striplog, net_thickness
from rpcore_adapters.recipes import make_recipe
from rpcore_db import Store
from support.polygons import example_set, layered_well

GAS = ("--vertices", "4000,1.4 6400,1.4 6400,1.7 4000,1.7")
AXES = ("--x", "ip", "--y", "vpvs")
LABELS = ("--label", "gas=sw<0.5", "--label", "brine=LITH=30000", "--label", "shale=rest")


@pytest.fixture
def wells(cli):
    with Store("rpcore.db") as store:
        for seed, name in enumerate("AB"):
            store.save_well(layered_well(name, seed))


def test_a_set_needs_no_wells_and_every_change_is_a_version(cli):
    cli("polygons", "add", "pay", "gas", *AXES, *GAS)
    cli("polygons", "add", "PAY", "[b]rine", "--vertices", "6000, 1.6; 8000, 1.6; 8000, 2")
    cli("polygons", "order", "pay", "[b]rine")
    cli("polygons", "remove", "pay", "gas")
    cli("polygons", "restore", "pay", 1)
    history = cli("polygons", "history", "pay", "--json").json
    codes = [[item["code"] for item in version["classes"]] for version in history]
    assert codes == [[1], [1, 2], [2, 1], [2], [1]]
    assert [item["version"] for item in cli("polygons", "list", "--json").json] == [5]
    assert "[b]rine: 6000,1.6 8000,1.6 8000,2" in cli("polygons", "show", "pay", "--version", 4).out


def test_a_retired_set_leaves_the_listings_frees_its_name_and_can_come_back(cli):
    cli("polygons", "add", "pya", "gas", *AXES, *GAS)
    cli("polygons", "retire", "pya")
    assert cli("polygons", "list", "--json").json == []
    assert "pya" in cli("polygons", "list", "--retired").out
    assert 'polygons restore "pya" 1' in cli("polygons", "show", "pya", fails=True).err
    cli(
        "polygons",
        "add",
        "pya",
        "oil",
        "--x",
        "is",
        "--y",
        "rho",
        "--vertices",
        "2e3,2 4e3,2 4e3,3",
    )
    cli("polygons", "restore", "pya", 1)
    history = cli("polygons", "history", "pya", "--json").json
    found = [([item["name"] for item in v["classes"]], v["retired"]) for v in history]
    assert found == [(["gas"], False), (["gas"], True), (["oil"], False), (["gas"], False)]


def test_a_polygon_drawn_at_one_c_is_refused_at_another(cli):
    rest = ("--y", "mu_rho", "--vertices", "0,0 9,0 9,9")
    cli("polygons", "add", "pay", "gas", "--x", "fluid-term", *rest)
    cli("polygons", "add", "pay", "oil", "--x", "fluid_term(c=2.333)", *rest)
    refusal = cli("polygons", "add", "pay", "oil", "--x", "fluid-term(c=2.2)", *rest, fails=True)
    assert "fluid_term(c=2.333) on its x axis, and not fluid_term(c=2.2)" in refusal.err


@pytest.mark.parametrize(
    ("vertices", "reason"), [("0,0 2,2 2,0 0,2", "itself at (1, 1)"), ("1,5,2 3,4 5,6", "'1,5,2'")]
)
def test_bad_vertices_leave_no_database(cli, tmp_path, vertices, reason):
    assert reason in cli("polygons", "add", "a", "b", *AXES, "--vertices", vertices, fails=True).err
    assert not list(tmp_path.iterdir())


def test_swapped_axes_get_a_warning(cli):
    assert "No rock has" in cli("polygons", "add", "a", "b", "--x", "vpvs", "--y", "ip", *GAS).err


@pytest.mark.usefixtures("wells")
class TestWithWells:
    def test_an_axis_from_a_calibration_keeps_its_value_after_recalibration(self, cli):
        calibrate = ("calibrate", "poisson-c", "--target", "sw", "--name", "fluid", "--value")
        cli(*calibrate, 1.5)
        cli("polygons", "add", "pay", "gas", "--x", "fluid", "--y", "vpvs", *GAS)
        cli(*calibrate, 1.7)
        assert cli("polygons", "show", "pay", "--json").json["x"]["parameters"] == {"c": 1.5}

    def test_a_misspelt_axis_is_refused(self, cli):
        refusal = cli("polygons", "add", "a", "b", "--x", "ip", "--y", "vpvz", *GAS, fails=True)
        assert "Did you mean 'vpvs'" in refusal.err

    def test_a_wells_set_stays_that_wells(self, cli):
        cli("polygons", "add", "pay", "gas", *AXES, *GAS, "--well", "a")
        cli("polygons", "add", "pay", "oil", *GAS)
        shown = cli("polygons", "show", "pay", "--json").json
        assert (shown["well"], shown["made_from"]) == ("A", ["A"])

    def test_classify_and_thickness_find_the_gas_layer(self, cli):
        cli("polygons", "add", "pay", "gas", *AXES, *GAS)
        cli("compute", "classify", "--well", "A", "--set", "polygons=pay", "--output", "a.csv")
        depth, codes = pd.read_csv("a.csv").to_numpy().T
        np.testing.assert_array_equal(codes, (depth >= 2040) & (depth < 2060))
        rows = cli("polygons", "thickness", "pay", "--well", "A", "--top", 2050, "--json").json
        assert [row["measured"] for row in rows] == [9.875, 90.125, 0]

    def test_a_proposed_set_is_scored_only_on_other_wells_unless_plainly_flagged(self, cli):
        cli("polygons", "propose", "pay", *AXES, *LABELS, "--well", "A", "--prior", "gas=0.1")
        for flags in ((), ("--bayes",)):
            blind = cli("polygons", "score", "pay", "--json", *flags).json
            assert (blind["wells"], blind["seen"]) == (["B"], [])
            assert [item["samples"] for item in blind["classes"]] == [80, 160, 361]
            assert min(min(c["precision"], c["recall"]) for c in blind["classes"]) > 0.95
        flagged = cli("polygons", "score", "pay", "--well", "A")
        assert "A (not a blind test)" in flagged.out
        assert "too optimistic" in flagged.err
        priors = {
            item["name"]: item["statistics"]["prior"]
            for item in cli("polygons", "show", "pay", "--json").json["classes"]
        }
        assert priors == pytest.approx(
            {"gas": 0.1, "brine": 0.9 * 160 / 521, "shale": 0.9 * 361 / 521}
        )

    def test_a_well_that_calibrated_an_axis_is_no_blind_test(self, cli):
        cli("calibrate", "poisson-c", "--target", "sw", "--name", "fluid", "--resamples", 0)
        labels = "--label", "gas=sw<0.5", "--label", "other=rest"
        cli("polygons", "propose", "pay", "--x", "fluid", "--y", "is", "--well", "A", *labels)
        scored = cli("polygons", "score", "pay", "--json")
        assert scored.json["seen"] == ["B"]
        assert "calibrated on B, so this is not a blind test" in scored.err

        with Store("rpcore.db") as store:
            store.save_well(layered_well("C", 2))
            recipe = make_recipe("classify", {"polygons": "pay"}, store=store)
        assert recipe.made_from == ("A", "B")
        scored = cli("polygons", "score", "pay", "--json")
        assert (scored.json["wells"], scored.json["seen"], scored.err) == (["C"], [], "")

    def test_a_set_made_from_every_well_cannot_be_scored_or_silently_replaced(self, cli):
        cli("polygons", "propose", "pay", *AXES, *LABELS)
        assert "no blind well to test it on" in cli("polygons", "score", "pay", fails=True).err
        assert "--replace" in cli("polygons", "propose", "pay", *AXES, *LABELS, fails=True).err

    def test_a_drawn_set_learns_from_the_samples_in_its_polygons(self, cli):
        cli("polygons", "add", "pay", "gas", *AXES, *GAS)
        cli("polygons", "learn", "pay")
        statistics = cli("polygons", "show", "pay", "--json").json["classes"][0]["statistics"]
        assert statistics["samples"] == 160
        assert statistics["mean_x"] == pytest.approx(2600 * 2.05, rel=0.01)

    def test_a_scenario_labels_its_own_logs_and_wells_without_it_are_skipped(self, cli):
        well = layered_well("A")
        made = [
            replace(log, mnemonic=f"{log.mnemonic}_G", values=log.values * factor, scenario="gas")
            for log, factor in zip(well.logs, (0.8, 1, 1), strict=False)
        ]
        with Store("rpcore.db") as store:
            store.save_well(well.with_logs(made))
        labels = (
            "--label",
            "wet=zone:Sand and sw=1",
            "--label",
            "gas=scenario:gas and zone:Sand and sw=1",
        )
        assert "Skipped B" in cli("polygons", "propose", "pay", *AXES, *labels).err
        classes = cli("polygons", "show", "pay", "--json").json["classes"]
        means = {item["name"]: item["statistics"]["mean_x"] for item in classes}
        assert means["gas"] == pytest.approx(0.8 * means["wet"])


def test_thickness_is_vertical_in_a_deviated_well_and_never_bridges_a_gap():
    well = layered_well("A", step=1.0)
    md, zero = np.array([0, 3000.0]), np.zeros(2)
    kept = (well.logs[0].depth <= 2045) | (well.logs[0].depth >= 2055)
    logs = tuple(Log(g.mnemonic, g.depth[kept], g.values[kept], role=g.role) for g in well.logs)
    well = replace(well, logs=logs, deviation=Deviation(md, zero + 60, zero, md / 2, zero, zero))
    polygons = example_set().without("brine")
    gas = net_thickness(well, polygons)[0]
    assert (gas.measured, gas.vertical) == (10, 5)
    beds = [(bed.top.z, bed.base.z, bed.description) for bed in class_striplog(well, polygons)]
    assert beds == [(2039.5, 2045, "gas"), (2055, 2059.5, "gas")]
