"""Things to store that use every field, and ways to compare them and to look behind the store."""

from contextlib import contextmanager
from dataclasses import asdict
from datetime import UTC, datetime

import numpy as np
import sqlalchemy as sa

from rpcore import Calibration
from rpcore.computation import Line
from rpcore.well import Checkshot, Deviation, Log, WellData, Zone
from rpcore_db.backends import open_backend
from rpcore_db.location import parse_location


def full_well(name="Ærfugl 1", samples=50):
    random = np.random.default_rng(0)
    depth = 1000 + 0.1524 * np.arange(samples)
    odd = np.array([np.nan, -0.0, np.inf, 5e-324, 1 / 3])
    md = np.array([0.0, 900.0, 1800.0])
    logs = (
        Log("VP", depth, random.normal(3000, 99, samples), unit="m/s", role="vp", origin="a.las"),
        Log("GR_B", depth.copy(), random.normal(60, 9, samples), role="gr", description="χ'\"; --"),
        Log("GR_A", depth, random.normal(60, 9, samples), role="gr"),
        Log("ODD", np.arange(5.0), odd),
        Log("EMPTY", np.empty(0), np.empty(0)),
        Log(
            "VP_GAS",
            depth,
            random.normal(2700, 99, samples),
            role="vp",
            scenario="gas",
            derivation={"method": "gassmann", "k": [36.6, 1e-7], "predicted": True},
        ),
    )
    return WellData(
        name,
        logs,
        uwi="007",
        zones=(Zone("Sand", 1001.1, 1003.0), Zone("Deep", 1003.0, None)),
        deviation=Deviation(md, md / 90, md / 9, md * 0.99, md / 7, -md / 11, 12.5),
        checkshot=Checkshot(md, md / 1.3, "tvdss"),
        x=435_123.123456789,
        y=6_478_123.987654321,
        datum=0.0,
        xy_unit="ft",
        header={"field": "Ærfugl"},
    )


def calibration(name="Fluid impedance", well=None, **fields):
    defaults = {
        "method": "poisson-c",
        "attribute": "poisson-impedance",
        "parameter": "c",
        "parameters": {"c": 1 / 3},
        "value": 1 / 3,
        "target": "sw",
        "well": well and well.name,
        "zone": "Sand",
        "top": 1001.1,
        "base": 1003.0,
        "r": -0.7,
        "samples": 12,
        "interval": (0.1, None),
        "warnings": ("Weak.",),
        "line": Line("pi", 2.5, -1e-9, "Sw", "v/v", -0.7),
        "options": {"form": "ln"},
        "evidence": {"curve": {"r": [0.1, None]}, "verdict": "χ"},
        "sources": {well.name: well.fingerprint()} if well else {},
        "version": "0.1.0",
        "created": datetime(2020, 2, 29, 23, 59, 59, 999999, UTC),
    }
    return Calibration(name=name, **defaults | fields)


def bits(item):
    """A well as data that are equal only if every field and every bit of every sample is."""
    if isinstance(item, WellData):
        return bits(asdict(item))
    if isinstance(item, dict):
        return {key: bits(value) for key, value in item.items()}
    if isinstance(item, tuple):
        return [bits(value) for value in item]
    return item.tobytes() if isinstance(item, np.ndarray) else item


@contextmanager
def connect(location):
    """A transaction on the database itself, whatever it holds."""
    backend = open_backend(parse_location(location), create=True)
    try:
        with backend.begin("migrate") as connection:
            yield connection
    finally:
        backend.engine.dispose()


def sql(location, statement):
    with connect(location) as connection:
        result = connection.execute(sa.text(statement))
        return [tuple(row) for row in result] if result.returns_rows else None


@contextmanager
def statements():
    """The SQL that any engine runs inside the block."""
    seen = []

    def record(connection, cursor, statement, *_):
        seen.append(statement)

    sa.event.listen(sa.Engine, "before_cursor_execute", record)
    try:
        yield seen
    finally:
        sa.event.remove(sa.Engine, "before_cursor_execute", record)
