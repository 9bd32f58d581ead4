import base64
import html
import io
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from matplotlib.image import imread
from numpy.testing import assert_allclose

from rpcore import (
    Attribute,
    Calibration,
    InputSet,
    Interval,
    MissingDataError,
    Number,
    Output,
    get_registry,
    roles,
)
from rpcore.templates import make_template
from rpcore.well import Zone
from rpcore_adapters import views, wells
from rpcore_adapters.polygons import save_polygon_set
from rpcore_adapters.report.chapter import Chapter
from rpcore_adapters.report.findings import findings
from rpcore_adapters.seismic import Cubes, write_volume
from rpcore_db import Store
from support.made_up import elastic_logs, well_of
from support.polygons import example_set, layered_well, write_layered_cubes

HOSTILE = "<script>x</script> $a_{$"


@pytest.fixture
def store(cli):
    with Store("rpcore.db") as opened:
        yield opened


@pytest.fixture
def ax():
    return Figure().add_subplot()


def report(cli, *arguments):
    cli("report", "--output", "r.html", *arguments)
    page = Path("r.html").read_text(encoding="utf-8")
    pictures = [imread(io.BytesIO(base64.b64decode(x))) for x in re.findall('base64,(.*?)"', page)]
    assert all(picture.std() > 0.02 for picture in pictures)
    return page, len(pictures)


def record(**fields):
    known = {"attribute": "eei", "parameter": "chi", "parameters": {}, "method": "chi"}
    evidence = {"label": "Water saturation", "unit": "°"} | fields.pop("evidence", {})
    return Calibration(
        **known | {"name": "x", "value": 20.0, "target": "sw"} | fields, evidence=evidence
    )


def test_users_names_stay_text_in_the_page_and_its_figures(cli, store, tmp_path):
    store.save_well(layered_well(HOSTILE).with_zones([Zone(HOSTILE, 2010, 2140)]))
    save_polygon_set(store, example_set(HOSTILE).with_class("gas", name=HOSTILE))
    wells.calibrate(
        store, "chi", targets=["sw"], interval=Interval(HOSTILE), name=HOSTILE, resamples=50
    )
    write_layered_cubes(tmp_path)
    page, pictures = report(cli, "--title", HOSTILE, "--input", "ip=ip.sgy", "--input", "is=is.sgy")
    assert "<script" not in page
    assert HOSTILE in html.unescape(page)
    assert not re.search(r"(src|href)=\"(?!data:|#)", page)
    assert pictures == 11
    assert page.index("Verdict") < page.index("Constants</h2>")
    assert "density (rho)" in page  # why the EEI is not on the section


def test_a_well_with_little_in_it_still_gets_a_report_that_says_what_is_missing(cli, store):
    logs = elastic_logs(np.random.default_rng(0), 100)
    store.save_well(well_of("A", {"depth": logs["depth"], "vp": logs["vp"], "rho": logs["rho"]}))
    page, pictures = report(cli)
    assert pictures == 1
    assert "no current calibration" in page
    assert "Ip against Is: A: elastic lacks vs" in page
    assert "--overwrite" in cli("report", "--output", "r.html", fails=True).err
    assert "--input" in cli("report", "--output", "s.html", "--z", 1000, fails=True).err


def test_the_verdict_prefers_what_held_on_other_wells_and_passes_over_the_stale():
    left_out = {"wells": [{"well": "A", "own_value": 25.0, "agreement": 0.5}]}
    part, field = record(well="A", value=25.0, r=0.9), record(r=0.6, evidence=left_out)
    lone, stale = record(well="B", r=0.8), record(r=0.99, stale=("vp has changed",))
    weak = record(well="A", r=0.2, target="gr", evidence={"label": "Gamma ray"})
    fluid, lithology = findings([weak, stale, lone, part, field])
    assert [(a.record, a.wells) for a in fluid.answers] == [(field, (part,)), (lone, ())]
    assert (fluid.is_usable, lithology.is_usable) == (True, False)


def test_the_best_of_many_must_beat_a_higher_level_of_chance():
    def tried(number):
        figures = {"r_blind": 0.6 - number / 100, "r_chance": 0.5, "luckiest": [number]}
        return record(r=0.7, evidence={"wells": [], **figures})

    (alone,), (best,) = findings([tried(0)]), findings(map(tried, range(8)))
    assert (alone.figures.verdict, alone.is_usable) == ("use", True)
    assert (best.figures.verdict, best.is_usable) == ("do not use", False)
    assert "best of 8" in best.reasons


def test_the_report_opens_with_a_table_and_shows_an_old_record_as_untested(cli, store):
    wells_left_out = [{"well": "A", "own_value": 25.0, "agreement": 0.55}]
    old = {"verdict": "It does better than plain Ip.", "r_ip": 0.3, "wells": wells_left_out}
    (finding,) = findings([record(r=0.6, value=20.37, interval=(11.2, 28.9), evidence=old)])
    assert finding.cells[1:] == ["χ = 20°", "11° to 29°", "0.55", "not tested", "0.30"]
    assert "does better" not in finding.reasons

    for name in "AB":
        store.save_well(layered_well(name))
    *_, field = wells.calibrate(store, "poisson-c", targets=["sw"], resamples=0)
    page, _ = report(cli)
    first_table = page[: page.index("</table>")]
    assert 'class="card' not in first_table
    figures = field.figures
    cells = f"<td>{figures.score:.2f}</td><td>{figures.chance:.2f}</td><td>{figures.plain:.2f}</td>"
    assert cells in first_table
    assert f">{figures.verdict}</b>" in first_table


def test_the_verdict_says_which_form_its_r_is_of():
    def label(**options):
        return findings([record(r=0.6, options=options)])[0].cells[0]

    assert label(form="eei", detrend="no") == "EEI"
    assert label(form="reflectivity", detrend="no") == "EEI (form=reflectivity)"


def test_an_interval_that_wraps_is_drawn_in_two_pieces(ax):
    curve = {"curve": {"values": [-90, 0, 90], "r": [0.9, 0, -0.9]}}
    views.plot_comparison([record(value=85.0, interval=(70.0, -80.0), evidence=curve)], ax=ax)
    assert [list(line.get_xdata()) for line in ax.lines[:2]] == [[70, 90], [-90, -80]]


def test_the_overlay_is_the_regression_of_the_target(store, ax):
    store.save_well(well := layered_well("A"))
    (fit,) = wells.calibrate(store, "poisson-c", targets=["sw"], resamples=0)
    target, estimate = (line.get_xdata() for line in views.plot_overlay(well, fit, ax=ax).lines)
    vp, vs, rho = (well.log(name).values for name in ("VP", "VS", "RHO"))
    design = np.column_stack([vp * rho, vs * rho, np.ones_like(vp)])
    assert_allclose(estimate, design @ np.linalg.lstsq(design, target)[0], atol=1e-6)
    assert ax.yaxis_inverted()


def test_a_crossplot_has_every_sample_with_units_and_keeps_its_scale_under_a_template():
    well = layered_well("A")
    ax = views.plot_crossplot(
        [well, well_of("bare", {"depth": np.arange(3.0)}, gr=np.ones(3))], "ip", "vpvs"
    )
    assert_allclose(
        np.sort(ax.collections[0].get_offsets()[:, 0]),
        np.sort(well.log("VP").values * well.log("RHO").values),
    )
    scale = ax.get_xlim()
    assert views.plot_template(make_template("soft-sand"), ax=ax) is ax
    assert (ax.get_xlim(), ax.get_xlabel()) == (scale, "P impedance [(m/s)·(g/cm³)]")
    pyplot.close(ax.figure)
    with pytest.raises(MissingDataError, match="NPHI"):
        views.plot_crossplot([well], "ip", "NPHI")


def test_a_section_runs_through_the_wells_and_posts_only_those_in_the_survey(tmp_path, ax):
    inline, crossline = np.indices((20, 30)).reshape(2, -1)
    values = np.tile((100.0 * inline + crossline + 1)[:, None], 5)
    places = {
        "inline": inline + 1,
        "crossline": crossline + 1,
        "x": 25.0 * crossline,
        "y": 25.0 * inline,
    }
    write_volume(tmp_path / "a.sgy", values, z=4.0 * np.arange(5), **places)
    heads = {"A": (100, 100), "B": (600, 350), "far": (9000, 0)}
    posted = [replace(layered_well(name), x=x, y=y) for name, (x, y) in heads.items()]
    views.plot_section(Cubes({"a": tmp_path / "a.sgy"}), "a", wells=posted, ax=ax)
    assert [text.get_text() for text in ax.texts] == ["A", "B"]
    mesh = ax.collections[0]
    edges = mesh.get_coordinates()[0, :, 0]
    under = [
        mesh.get_array()[0, np.searchsorted(edges, line.get_xdata()[0]) - 1]
        for line in ax.lines[::2]
    ]
    assert_allclose(under, [405, 1425], atol=1)


def test_a_plugins_attribute_gets_the_figures_that_it_declares(cli, store, tmp_path, monkeypatch):
    def prepare(setup):
        return lambda block: {"a": block["ip"] ** setup.values["n"], "b": block["is"]}

    mine = Attribute(
        name="mine",
        label="My attribute",
        description="",
        inputs=(InputSet((roles.IP, roles.IS)),),
        parameters=(Number("n", "Power", 1.0, compare=(0.5, 2.0)),),
        outputs=(Output("a", "First"), Output("b", "Second")),
        prepare=prepare,
        crossplots=(("a", "b"),),
    )
    registry = get_registry()
    monkeypatch.setattr(registry, "attributes", {"elastic": registry.attribute("elastic")})
    registry.attributes["mine"] = mine
    drawn = {}
    panels = Chapter.panels

    def listing(self, caption, given, **more):
        drawn[caption] = list(given)
        panels(self, caption, given, **more)

    monkeypatch.setattr(Chapter, "panels", listing)
    store.save_well(layered_well("A"))
    write_layered_cubes(tmp_path)
    page, _ = report(cli, "--input", "ip=ip.sgy", "--input", "is=is.sgy")
    assert ["n = 0.5", "n = 1", "n = 2"] in drawn.values()
    assert "My attribute at several values of n, at" in page
    assert any("First against Second" in titles for titles in drawn.values())
    assert "First against Second" not in page  # as it would be among what was left out
