"""Plugins that come after the wells, change, misbehave or go."""

import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from rpcore import (
    Attribute,
    Calibrator,
    Domain,
    Fit,
    InputSet,
    MissingDataError,
    Number,
    Output,
    Recipe,
    Role,
    RpcoreError,
    roles,
    units,
)
from rpcore.curves import CurveRef
from rpcore.logs import WellLogs
from rpcore.plugin.registry import get_registry
from rpcore.well import Log, WellData
from rpcore_adapters.polygons import save_polygon_set
from rpcore_adapters.wells import Project
from rpcore_db import Store
from support.made_up import elastic_logs, well_of
from support.polygons import example_set, layered_well
from support.segy import rock, rock_files

NEUTRON = Role("nphi", "Neutron porosity", "v/v", units.FRACTION, possible=(-0.1, 1))
LOGS = elastic_logs(np.random.default_rng(0), 100)


def attribute(role, kernel, **more):
    inputs, outputs = (InputSet((role,)),), (Output("out", "Out"),)
    named = {"name": "mine", "label": "Mine", "description": ""}
    return Attribute(**named, inputs=inputs, outputs=outputs, prepare=lambda _: kernel, **more)


def copy_of(role, **more):
    return attribute(role, lambda block: {"out": block[role.name]}, **more)


def neutron_well(unit):
    return WellData("A", (Log("NPHI", np.arange(2.0), np.array([20.0, 30.0]), unit=unit),))


def test_a_log_imported_before_its_plugin_is_converted():
    assert_allclose(
        WellLogs(neutron_well("pu")).compute(Recipe(copy_of(NEUTRON)))["out"], [0.2, 0.3]
    )


@pytest.mark.parametrize("unit", ["", "v/v", "cps"])
def test_a_log_that_does_not_fit_its_role_is_refused(unit):
    with pytest.raises(MissingDataError, match="NPHI cannot serve as nphi"):
        WellLogs(neutron_well(unit)).compute(Recipe(copy_of(NEUTRON)))


def test_a_well_gives_impedance_to_an_attribute_that_takes_nothing_else():
    logs = WellLogs(well_of("A", LOGS))
    assert_allclose(logs.compute(Recipe(copy_of(roles.IS)))["out"], LOGS["vs"] * LOGS["rho"])
    assert sorted(key.rpartition(":")[2] for key in logs.sources()) == ["rho", "vs"]


@pytest.mark.parametrize("kernel", [lambda b: {"out": b["vp"][:1]}, lambda b: {}, lambda b: None])
def test_a_result_of_the_wrong_shape_is_not_stretched(kernel):
    with pytest.raises(RpcoreError, match="kernel of mine must give an array of shape"):
        WellLogs(well_of("A", LOGS)).compute(Recipe(attribute(roles.VP, kernel)))


def test_a_calibration_holds_the_defaults_that_it_was_made_with(tmp_path, monkeypatch):
    mine = copy_of(roles.IP, parameters=(Number("m", "M", 1.0), Number("scale", "Scale", 3.0)))
    method = Calibrator(
        **{"name": "mine-m", "label": "M", "description": "", "attribute": "mine"},
        parameter="m",
        inputs=mine.inputs,
        domain=Domain(0, 4),
        fit=lambda samples, options: Fit(2.0),
    )
    monkeypatch.setitem(get_registry().attributes, "mine", mine)
    monkeypatch.setitem(get_registry().calibrators, "mine-m", method)
    with Project(tmp_path / "rpcore.db") as project:
        project.store.save_well(well_of("A", LOGS))
        options = {"targets": ["vs"], "wells": [project["A"]], "resamples": 0}
        assert project.calibrate("mine-m", **options)[0].parameters == {"m": 2, "scale": 3}
        get_registry().calibrators["mine-m"] = replace(method, fit=lambda samples, options: 2.0)
        with pytest.raises(RpcoreError, match="mine-m must give a Fit"):
            project.calibrate("mine-m", **options)


def test_a_polygon_set_whose_plugin_is_gone_does_not_stop_the_report(cli, monkeypatch):
    with Store("rpcore.db") as store, monkeypatch.context() as installed:
        installed.setitem(get_registry().attributes, "mine", copy_of(roles.IP))
        store.save_well(layered_well("A"))
        save_polygon_set(store, replace(example_set(), x=CurveRef("out", attribute="mine")))
    cli("report", "--output", "r.html")
    assert "is not installed here" in Path("r.html").read_text(encoding="utf-8")


def test_a_plugin_that_fails_as_it_runs_is_named(tmp_path):
    (record := tmp_path / "probe-1.dist-info").mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: probe\nVersion: 1\n")
    (record / "entry_points.txt").write_text("[rpcore]\nprobe = support.probe_plugin\n")
    path = os.pathsep.join([str(tmp_path), str(Path(__file__).parents[1])])
    cube = rock_files(tmp_path, rock(2, 2, 9))["vp"]
    command = [sys.executable, "-m", "rpcore_adapters", "compute", "rogue", "--output", "o.sgy"]
    command += ["--input", f"signal={cube}", "--set", "deed=fail to prepare"]
    done = subprocess.run(
        command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": path}, capture_output=True, text=True
    )
    assert "a fault in the plugin 'probe'" in done.stderr
