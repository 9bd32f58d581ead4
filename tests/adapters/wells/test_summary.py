import numpy as np
import pytest

from rpcore.well import Checkshot, Log, WellData, Zone
from rpcore_adapters.wells.summary import Flagged, SurveyReport, summarise_well
from rpcore_db import Store
from support.stored import full_well


@pytest.fixture
def well():
    """From 1000 to 1100 m, with no rows between 1060 and 1070 m, and one fault of each kind."""
    depth = np.delete(1000 + 0.5 * np.arange(201), np.s_[121:140])
    wave = np.sin(depth / 5)
    vp, vs, rho = 3000 + 100 * wave, 1500 + 50 * wave, 2.3 + 0.1 * wave
    vp[(depth < 1010) | ((depth > 1020) & (depth < 1025))] = np.nan
    vp[depth == 1040] = 6000
    vs[depth >= 1098] = 2900
    rho[depth >= 1099] = 0.1
    logs = (
        Log("DT", depth, vp, role="vp", unit="m/s", origin="a.las, from us/ft"),
        Log("DT2", depth, 3100 + wave, role="vp", unit="m/s"),
        Log("[bold]VS", depth, vs, role="vs", unit="m/s"),
        Log("RHOB", depth, rho, role="rho"),
        Log("CALI", depth, np.where((depth >= 1080) & (depth <= 1082), 11, 8.6), role="caliper"),
        Log("VP_GAS", depth, 2800 + wave, role="vp", scenario="gas", derivation={"method": "x"}),
        Log("NONE", depth, depth * np.nan, role="gr"),
    )
    zones = (Zone("Top", 1000, 1020), Zone("Pick", 1022, 1022), Zone("Rest", 1050, None))
    shots = Checkshot(np.array([0.0, 990.0]), np.array([0.0, 900.0]), "tvdss")
    return WellData("A 1", logs, zones=zones, checkshot=shots)


def test_coverage_counts_both_nulls_and_missing_rows(well):
    report = summarise_well(well)
    vp = report.curves[0]
    assert (vp.top, vp.base, vp.step, vp.samples) == (1010, 1100, 0.5, 201 - 19 - 20 - 9)
    assert vp.gaps == ((1020, 1025), (1060, 1070))
    assert vp.coverage == pytest.approx(75 / 90)
    assert [zone.coverage["vp"] for zone in report.zones] == pytest.approx([0.5, 0, 0.8])
    assert report.checkshot == SurveyReport(2, 0, 990, "tvdss")


def test_each_fault_is_found_where_it_was_put(well):
    report = summarise_well(well)
    assert report.curves[0].spikes == Flagged(1, ((1040, 1040),))
    assert report.curves[3].impossible == Flagged(3, ((1099, 1100),))
    assert report.impossible_vpvs == Flagged(5, ((1098, 1100),))
    assert (report.washouts, report.gauge) == (Flagged(5, ((1080, 1082),)), "local gauge")


def test_a_second_log_or_an_empty_one_does_not_serve_its_role(well):
    report = summarise_well(well)
    assert report.roles == {"vp": "DT", "vs": "[bold]VS", "rho": "RHOB", "caliper": "CALI"}
    assert [curve.mnemonic for curve in report.curves if not curve.serves] == ["DT2", "NONE"]


def test_show_prints_the_report(well, cli):
    with Store("rpcore.db") as store:
        for each in (well, WellData("Bare"), full_well("Odd")):
            store.save_well(each)
    lines = [" ".join(line.split()) for line in cli("wells", "show", "a_1").out.splitlines()]
    for expected in (
        "vp DT m/s a.las, from us/ft",
        "vs [bold]VS m/s",
        "vp (gas) VP_GAS",
        "Gaps DT 2 gaps 1020.0-1025.0, 1060.0-1070.0",
        "Spikes DT 1 sample 1040.0",
        "Washouts CALI over local gauge 5 samples 1080.0-1082.0",
        "Rest below 1050.0 80% 80% 80%",
    ):
        assert expected in lines
    assert "no caliper" in cli("wells", "show", "Bare").out
    assert cli("wells", "show", "Odd", "--json").json["deviation"]["stations"] == 3
    assert "Did you mean 'Bare'" in cli("wells", "show", "Bar", fails=True).err
