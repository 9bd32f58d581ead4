from dataclasses import replace
from datetime import datetime, timedelta, timezone

import numpy as np
import pytest

from rpcore import RpcoreError
from rpcore.well import Log, WellData, Zone
from rpcore_db import Store
from support.stored import bits, calibration, full_well, sql, statements


def test_a_well_comes_back_bit_for_bit(store, location):
    wells = [full_well(), WellData("Bare")]
    for well in wells:
        store.save_well(well)
    with Store(location, create=False) as again:
        assert [bits(well) for well in again.wells()] == [bits(well) for well in wells]
        assert again.well("ærfugl_1").roles()["gr"].mnemonic == "GR_B"


def test_saving_replaces_the_well_and_leaves_nothing_over(store, location):
    well = full_well()
    store.save_well(well)
    smaller = WellData("ÆRFUGL_1", well.logs[2::-2], zones=well.zones[1:])
    store.save_well(smaller)
    assert [bits(well) for well in store.wells()] == [bits(smaller)]
    assert sql(location, "SELECT count(*) FROM arrays") == [(3,)]  # two logs share their depths
    store.remove_well("ærfugl1")
    assert not store.has_well(well.name)
    for table in ("arrays", "logs", "zones"):
        assert sql(location, f"SELECT count(*) FROM {table}") == [(0,)]


def test_only_what_changed_is_written(store):
    def writes(well):
        with statements() as seen:
            store.save_well(well)
        changes = [s.replace("INTO ", "").split()[:2] for s in seen]
        return {table for verb, table in changes if verb in ("INSERT", "UPDATE", "DELETE")}

    well = full_well()
    assert writes(well) == {"wells", "logs", "zones", "arrays"}
    assert writes(store.well(well.name)) == set()
    assert writes(well.with_zones([Zone("Last", 2000, 2001)])) == {"wells", "zones"}


def test_listing_loads_no_curves(store):
    well = full_well()
    store.save_well(well)
    store.add_calibrations([calibration(well=well)])
    with statements() as seen:
        (summary,) = store.well_summaries()
        assert store.well_names() == [well.name]
        assert store.calibrations()[0].stale == ()
        assert store.info().logs == 6
    assert not any("arrays" in statement for statement in seen)
    assert (summary.top, summary.base, summary.samples) == (0.0, well.logs[0].depth[-1], 50)
    assert summary.roles == {"vp": "VP", "gr": "GR_B"}
    assert (summary.zones, summary.scenarios) == (well.zones, ("gas",))

    with statements() as seen:
        store.well(well.name)
    assert any("arrays" in statement for statement in seen)


def test_an_unknown_well_is_refused_before_any_is_loaded(store):
    store.save_well(full_well("Alpha"))
    with pytest.raises(RpcoreError, match="Did you mean 'Alpha'"):
        store.wells(["alpha", "Alpa"])


def test_what_could_not_be_read_back_is_refused(store):
    depth = np.array([2.0, 1.0])
    for well, cause in [
        (WellData(" _"), "needs a name"),
        (WellData("a\0b"), "not text"),
        (WellData("x" * 601), "Shorten"),
        (WellData("A", (Log("GR", depth, depth),)), "strictly increasing"),
        (WellData("A", (Log("GR", depth[:1], depth),)), "one value for each"),
        (WellData("A", (Log("GR", depth[:1], depth[:1], derivation={"k": np.inf}),)), "infinity"),
    ]:
        with pytest.raises(RpcoreError, match=cause):
            store.save_well(well)
    assert store.well_names() == []


def test_bytes_that_are_not_text_do_not_stop_an_import(store):
    one = np.ones(1)
    store.save_well(WellData("A", (Log("GR", one, one, origin="caf\udce9.las", unit="a\0"),)))
    (log,) = store.well("A").logs
    assert (log.origin, log.unit) == ("caf\ufffd.las", "a\ufffd")
    assert not store.has_well("A\0")


def test_damaged_samples_are_never_returned(store, location):
    store.save_well(full_well("A"))
    sql(location, "UPDATE arrays SET data = substr(data, 9) WHERE length(data) > 9")
    with pytest.raises(RpcoreError, match="samples of well A are damaged"):
        store.well("A")
    store.remove_well("A")


def test_a_transaction_is_all_or_nothing(store):
    def change(name, *, fail):
        with store.transaction():
            store.save_well(full_well(name))
            store.add_calibrations([calibration(name)])
            assert store.has_well(name)
            if fail:
                raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        change("lost", fail=True)
    with store.transaction():
        change("first", fail=False)
        with pytest.raises(KeyboardInterrupt):
            change("inner", fail=True)
        change("last", fail=False)
    assert store.well_names() == [r.name for r in store.calibrations()] == ["first", "last"]


def test_one_bad_calibration_stores_none_of_its_batch(store):
    for bad in (calibration(value=np.nan), calibration("12"), calibration(options={"a": object()})):
        with pytest.raises(RpcoreError):
            store.add_calibrations([calibration(), bad])
    assert store.calibrations() == []


def test_a_calibration_comes_back_whole(store):
    east = datetime(2020, 1, 1, 3, tzinfo=timezone(timedelta(hours=9)))
    records = [
        calibration("a"),
        calibration("unbounded", interval=(None, None), created=east),
        calibration("bare", interval=None, line=None, r=None, target=None, zone=None, top=None),
    ]
    added = store.add_calibrations(records)
    assert added == store.calibrations() == [replace(r, id=i + 1) for i, r in enumerate(records)]


def test_numpy_values_are_stored_as_plain_json(store):
    evidence = {"r": np.array([0.5, np.nan]), "n": np.int64(3), "pair": (1, 2)}
    (record,) = store.add_calibrations([calibration(evidence=evidence, value=np.float32(0.5))])
    assert record.evidence == {"r": [0.5, None], "n": 3, "pair": [1, 2]}


def test_one_query_lists_the_optimum_by_well(store, location):
    store.add_calibrations([calibration(well=full_well("A"))])
    query = "SELECT well, method, target, value, r, interval_low, interval_high FROM calibrations"
    assert sql(location, query) == [("A", "poisson-c", "sw", 1 / 3, -0.7, 0.1, None)]


def test_recalibrating_supersedes_and_overwrites_nothing(store):
    well = full_well("A 1")
    store.add_calibrations([calibration("Fluid", well, value=1.0), calibration("Other")])
    store.add_calibrations([calibration("Fluid", well, value=2.0)])
    history = store.calibrations(name="Fluid")
    assert [(r.value, r.superseded) for r in history] == [(1.0, True), (2.0, False)]
    assert [r.id for r in store.calibrations(current=True)] == [2, 3]
    assert [r.id for r in store.calibrations(well="a_1")] == [1, 3]
    assert store.calibration("fluid").value == 2.0
    assert store.calibration(1) == store.calibration("1") == history[0]
    for missing in ("Fluids", 4, "9" * 30):
        with pytest.raises(RpcoreError, match="calibration"):
            store.calibration(missing)


def test_names_that_only_look_alike_are_different_calibrations(store):
    store.add_calibrations([calibration("GR_1", value=1.0), calibration("GR1", value=2.0)])
    assert (store.calibration("GR_1").value, store.calibration("GR1").value) == (1.0, 2.0)
    with pytest.raises(RpcoreError, match="Choose from"):
        store.calibration("gr1")


def test_a_calibration_is_stale_while_what_it_rests_on_differs(store):
    well = full_well("A")
    marks = {key: well.fingerprint()[key] for key in ("role:in-situ:vp", "zone:sand")}
    store.add_calibrations([calibration(sources={"a": marks})])

    def stale_with(changed):
        store.save_well(changed)
        return store.calibration(1).stale

    vp, gr = (replace(log, values=log.values + 1) for log in well.logs[:2])
    assert stale_with(well.with_logs([gr])) == ()
    assert stale_with(well.with_logs([vp])) == ("vp has changed in a",)
    assert stale_with(well.with_zones([Zone("SAND", 0, 1)])) == ("zone sand has changed in a",)
    store.remove_well("A")
    assert store.calibration(1).stale == ("well a is gone",)
    assert stale_with(well) == ()


def test_a_retired_polygon_set_is_out_of_use_and_keeps_its_versions(store):
    first = store.add_polygon_set("Gas", {"a": 1})
    retired = store.retire_polygon_set("gas")
    assert (store.polygon_sets(), store.polygon_sets(retired=True)) == ([], [retired])
    assert store.polygon_set_history("Gas") == [first, retired]
    with pytest.raises(RpcoreError, match="is retired"):
        store.retire_polygon_set("Gas")


def test_polygon_sets_keep_every_version(store):
    store.save_well(WellData("A 1"))
    first = store.add_polygon_set("Gas sand", {"z": [0.1], "a": 1}, well="a1")
    other = store.add_polygon_set("Shale", {})
    second = store.add_polygon_set("gas_sand", {"z": [0.2]})
    assert (first.version, first.well, other.version, second.version) == (1, "A 1", 1, 2)
    assert store.polygon_sets() == [other, second]
    assert store.polygon_sets(history=True) == [first, other, second]
    assert store.polygon_set("GAS SAND") == second
    assert list(store.polygon_set("gas sand", version=1).document) == ["z", "a"]
    with pytest.raises(RpcoreError, match="versions 1 to 2"):
        store.polygon_set("gas sand", version=0)
    with pytest.raises(RpcoreError, match="no polygon set 'Oil'"):
        store.polygon_set("Oil")
    with pytest.raises(RpcoreError, match="no well 'B'"):
        store.add_polygon_set("Oil", {}, well="B")


def contents(store):
    wells = [bits(well) for well in store.wells()]
    return wells, store.calibrations(), store.polygon_sets(history=True)


def test_a_project_copied_there_and_back_is_the_same(location, tmp_path, cli):
    with Store("first.db") as first:
        for name in "ABCDEF":
            first.save_well(full_well(name))
        first.add_calibrations([calibration(well=full_well(name)) for name in "AAB"])
        first.remove_well("B")
        first.add_polygon_set("Gas", {"a": 1})
        expected = contents(first)

    assert cli("--db", "first.db", "db", "copy", location, "--json").json["wells"] == 5
    cli("--db", location, "db", "copy", "last.db")
    for place in (location, "last.db"):
        with Store(place) as copy:
            assert contents(copy) == expected
            copy.save_well(WellData("G"))
            assert copy.add_calibrations([calibration()])[0].id == 4
            assert copy.add_polygon_set("Gas", {}).id == 2
    assert cli("--db", location, "db", "info", "--json").json["calibrations"] == 4
    for source in ("first.db", location):
        assert (
            "holds a project already" in cli("--db", source, "db", "copy", location, fails=True).err
        )
