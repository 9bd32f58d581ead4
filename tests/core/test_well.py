import numpy as np
import pytest

from rpcore import Interval, MissingDataError, RpcoreError
from rpcore.calibration import changes
from rpcore.curves import parse_curve
from rpcore.logs import WellLogs
from rpcore.well import Log, WellData, Zone

DEPTH = np.array([10.0, 11, 12, 13, 30, 31, 32])


def log(mnemonic, value, role=None, **more):
    return Log(mnemonic, DEPTH, np.full(7, float(value)), role=role, **more)


ROCK = WellData("A", (log("VP", 3000, "vp"), log("VS", 1500, "vs"), log("RHOB", 2, "rho")))


def test_resampling_bridges_neither_nulls_nor_gaps_nor_the_ends():
    curve = Log("X", DEPTH, np.array([0, 1, np.nan, 3, 4, 5, 6]))
    found = curve.at(np.array([9, 10.5, 11, 11.5, 13 + 1e-9, 20, 31.25, 33]))
    assert found == pytest.approx([np.nan, 0.5, 1, np.nan, 3, np.nan, 5.25, np.nan], nan_ok=True)


def test_a_window_holds_both_ends_and_a_zone_only_its_top():
    well = ROCK.with_zones([Zone("Upper Sand", 11, 13), Zone("Pinch", 30, 30)])
    assert DEPTH[Interval(top=11, base=13).contains(well, DEPTH)].tolist() == [11, 12, 13]
    assert DEPTH[Interval("upper_sand").contains(well, DEPTH)].tolist() == [11, 12]
    assert not Interval("Pinch").contains(well, DEPTH).any()
    with pytest.raises(RpcoreError, match="below the base"):
        Interval(top=13, base=11)


def test_a_formation_is_found_without_its_rank_unless_that_is_ambiguous():
    names = "Hugin Fm. VOLVE", "Sand B", "Plover Formation (Top Reservoir)", "Ty Fm", "Ty Member"
    well = WellData("A", zones=tuple(Zone(name, 0, 1) for name in names))
    assert well.zone("hugin").name == "Hugin Fm. VOLVE"
    for name in ("Sand", "Plover", "Ty"):
        with pytest.raises(MissingDataError):
            well.zone(name)


def test_a_measured_log_serves_its_role_before_a_derived_one():
    well = ROCK.with_logs([log("VS_PREDICTED", 1400, "vs", derivation={"method": "mudrock"})])
    assert well.roles()["vs"].mnemonic == "VS"


def test_a_scenario_never_mixes_with_in_situ_elastic_logs():
    gas = [log(f"{r}_GAS", v, r, scenario="gas") for r, v in (("vp", 2800), ("rho", 1.9))]
    well = ROCK.with_logs([log("AI", 6000, "ip"), log("GR", 40, "gr"), *gas])
    logs = WellLogs(well, "gas")
    assert logs.curve("ip").values[0] == pytest.approx(2800 * 1.9)
    assert logs.curve("gr").values[0] == 40
    with pytest.raises(MissingDataError, match="lacks vs"):
        logs.curve("vpvs")


def test_curves_are_found_by_role_mnemonic_or_attribute_output():
    logs = WellLogs(ROCK.with_logs([log("Mu_Rho", 1)]))
    expected = {"VP": 3000, "rhob": 2, "ip": 6000, "lambda-rho": 18, "fluid-term(c=1)": 27}
    expected |= {"mu_rho": 1, "elastic.mu_rho": 9}
    assert {name: logs.curve(name).values[0] for name in expected} == pytest.approx(expected)


def test_a_curve_keeps_every_parameter_and_reads_back():
    curve = parse_curve("eei(chi=18.5)")
    assert curve.parameters["vp0"] == 3000
    assert parse_curve(str(curve)) == curve


def test_only_what_was_read_makes_a_result_stale():
    well = ROCK.with_zones([Zone("Sand", 11, 13), Zone("Shale", 13, 30)])
    logs = WellLogs(well)
    logs.curve("vpvs")
    sources = {"A": logs.sources(Interval("Sand"))}

    def after(changed):
        return changes(sources, {"A": changed.fingerprint()})

    assert (
        after(well.with_logs([log("RHOB", 2.1, "rho")]).with_zones([Zone("Shale", 13, 31)])) == ()
    )
    assert after(well.with_logs([log("VS", 1501, "vs")])) == ("vs has changed in A",)
    assert after(well.with_zones([Zone("Sand", 11, 12)])) == ("zone sand has changed in A",)
