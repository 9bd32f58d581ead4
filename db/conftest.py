"""The small project that the examples in the store's docstrings use."""

import numpy as np
import pytest

from rpcore import Calibration
from rpcore.well import Log, WellData
from rpcore_db import Store


@pytest.fixture(autouse=True)
def _example_store(doctest_namespace, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sonic = Log("VP", np.array([2000.0, 2001.0]), np.array([3000.0, 3100.0]), role="vp")
    fluid = Calibration(
        name="fluid",
        method="manual",
        attribute="poisson-impedance",
        parameter="c",
        parameters={"c": 1.4},
        value=1.4,
    )
    with Store("field.db") as store:
        store.save_well(WellData("A", (sonic,)))
        store.add_calibrations([fluid])
        store.add_polygon_set("pay", {})
        doctest_namespace["store"] = store
        yield
