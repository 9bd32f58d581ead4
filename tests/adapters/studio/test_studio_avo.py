"""The intercept-gradient view and the wells' strips, in a real browser."""

import io
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.image import imread
from playwright.sync_api import expect

from rpcore.physics.avo import sin2
from rpcore.well import Checkshot, Zone
from rpcore_adapters.avo import AvoCubes
from rpcore_adapters.polygons import load_polygon_set
from rpcore_adapters.recipes import make_recipe
from rpcore_adapters.seismic import compute_volume, open_volume, write_volume
from rpcore_db import Store
from support.browser import running_studio
from support.made_up import well_of

Z, DEPTH = np.arange(1900.0, 2300.0, 2.0), np.arange(1900.0, 2300.0, 0.25)
ROCKS = {"vp": (2000, 1900, 2200), "vs": (800, 1150, 1150), "rho": (2.3, 2.05, 2.3)}
CLASS_3 = [(-0.2, -0.36), (-0.02, -0.36), (-0.02, -0.1), (-0.2, -0.1)]


def test_a_polygon_drawn_on_intercept_and_gradient_classes_the_stacks(tmp_path, open_tab):
    bed = np.select([abs(DEPTH - 2030) < 30, abs(DEPTH - 2190) < 30], [1, 2], 0)
    logs = {"depth": DEPTH} | {role: np.take(values, bed) * 1.0 for role, values in ROCKS.items()}
    shot, zones = Checkshot(DEPTH[::40], DEPTH[::40]), (Zone("Gas", 2000, 2060),)
    with Store(tmp_path / "rpcore.db") as store:
        store.save_well(replace(well_of("A", logs), checkshot=shot, zones=zones, x=1500.0, y=50.0))
    # The four boundaries by Shuey's terms, and a multiple that the well does not have.
    square = (np.pi * 0.025 * (Z[:, None] - [2000, 2060, 2160, 2220, 2270])) ** 2
    terms = [[-0.083, 0.083, 0.048, -0.048, 0.06], [-0.33, 0.33, -0.26, 0.26, 0]]
    a, b = terms @ ((1 - 2 * square) * np.exp(-square)).T
    place = {"inline": 1, "crossline": np.arange(41), "x": 1000 + 25 * np.arange(41), "y": 50}
    stacks = {angle: tmp_path / f"{angle}.sgy" for angle in (10, 20, 30)}
    for angle, path in stacks.items():
        write_volume(path, np.tile(-40 * (a + b * sin2(angle)), (41, 1)), z=Z, **place)

    given = [f"--stack={angle}={path}" for angle, path in stacks.items()]
    with running_studio(tmp_path, *given, "--polarity=reverse", "--scale=40") as studio:
        tab = open_tab(studio.url)
        assert "Noise alone: φ = 82.4°" in tab.model("trend", "model.text")
        tab.press("Fit view")
        tab.page.wait_for_timeout(500)
        origin, corner = np.array(tab.pixel(0, 0)), np.array(tab.pixel(0.1, -0.1))
        assert np.divide(*(corner - origin)) == pytest.approx(1, abs=0.02)  # equal axes
        tab.click_round(CLASS_3)
        expect(tab.counts("class 1").first).to_be_visible()
        tab.press("Save")
        expect(tab.state).to_contain_text("ersion 1")

        picture = imread(io.BytesIO(tab.page.screenshot()))

        def colour(crossline, time):
            x, y = tab.pixel(crossline, time, "section")
            return picture[round(y), round(x), :3]

        assert np.ptp(colour(20, 2000)) > 0.4  # the class, and no grey
        for time in (2000, 2110, 2220):
            assert colour(20, time) == pytest.approx(colour(17, time), abs=0.08)
        assert colour(20, 2270)[0] < colour(17, 2270)[0] - 0.15

        tab.page.get_by_placeholder("All").click()
        tab.page.get_by_role("option", name="Gas").click()
        tab.choose("Samples", "Wells")
        tab.page.wait_for_function(
            "Bokeh.documents[0].get_model_by_name('tops').data.text[0] == 'A, Gas: in-situ'"
        )
        assert "Traceback" not in (tmp_path / "studio.log").read_text("utf-8")

    with Store(tmp_path / "rpcore.db") as store:
        recipe = make_recipe("classify", {"polygons": load_polygon_set(store, "set 1")})
    terms = AvoCubes(stacks, polarity="reverse", scale=40).terms
    compute_volume(recipe, terms, tmp_path / "classes.sgy")
    lit = Z[open_volume(tmp_path / "classes.sgy").read([0])[0] == 1]
    assert 2000 in lit
    assert not (lit > 2100).any()  # the wet sand
