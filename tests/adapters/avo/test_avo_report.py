"""The report's chapters on AVO and on anomalies."""

from dataclasses import replace

import numpy as np

from rpcore.logs import WHOLE_WELL
from rpcore.physics.avo import sin2
from rpcore.well import Zone
from rpcore_adapters.avo import AvoCubes
from rpcore_adapters.report import Seismic
from rpcore_adapters.report.avo import anomalies_chapter, avo_chapter
from rpcore_adapters.report.wells import Subject
from rpcore_db import Store
from support.made_up import elastic_logs, well_of
from support.segy import make_cube, noise


def test_the_report_finds_the_pay_and_models_its_top_beside_the_seismic(tmp_path):
    logs = elastic_logs(np.random.default_rng(0), 2000)
    gas = (logs["depth"] >= 2150) & (logs["depth"] < 2190)
    logs |= {"vp": np.where(gas, 0.8, 1) * logs["vp"], "sw": np.where(gas, 0.2, 1.0)}
    well = replace(well_of("A", logs), zones=(Zone("Cap", 2050, 2150), Zone("Sand", 2150, 2190)))
    stacks = {
        angle: make_cube(tmp_path / f"{angle}.sgy", 0.05 * noise(3, 3, 50) * (1 - 2 * sin2(angle)))
        for angle in (10, 30)
    }
    subject = Subject([well], WHOLE_WELL, [], [])
    curves, table, recorded = avo_chapter(subject, Seismic(AvoCubes(stacks))).blocks
    assert curves.caption.startswith("A, top of Sand at 2150 m")
    assert (table.rows[0][0], table.rows[0][3]) == ("in-situ", "3")
    assert recorded.caption == (
        "The recorded intercept and gradient. The background trend lies at the angle φ, and a "
        "stack at the angle of incidence θf, or a projection at χ, would cancel it."
    )
    with Store(tmp_path / "a.db") as store:
        store.save_well(well)
        picture, places = anomalies_chapter(store, subject, None).blocks
    assert "Cap does not stand out" in picture.caption
    assert "Sand does not" not in picture.caption
    assert [row[0] for row in places.rows] == ["Sand", "Cap"]

    wet = Subject([replace(well, logs=well.logs[:3])], WHOLE_WELL, [], [])
    assert "no zone holds pay" in avo_chapter(wet, None).omitted[0]
