import asyncio
import io
import json
import pathlib
import re
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import numpy as np
import pytest
import segyio
from matplotlib.image import imread
from matplotlib.path import Path
from playwright.sync_api import expect
from tornado.httpclient import AsyncHTTPClient, HTTPClientError, HTTPRequest
from tornado.websocket import websocket_connect

from rpcore_adapters.demo.acquisition import write_field
from rpcore_adapters.demo.running import import_field
from rpcore_adapters.polygons import load_polygon_set, save_polygon_set
from rpcore_db import Store
from support.browser import running_studio
from support.host import find_entry, run_entry
from support.polygons import example_set, layered_well, write_layered_cubes

GAS = [(4880, 1.38), (6000, 1.38), (6000, 1.72), (4880, 1.72)]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    made = tmp_path_factory.mktemp("studio")
    with Store(made / "rpcore.db") as store:
        for seed, name in enumerate(["A", "<img src=x onerror=boom()>"]):
            store.save_well(layered_well(name, seed))
    write_layered_cubes(made)
    return made


@pytest.fixture(scope="module")
def url(folder):
    cubes = "--input", "ip=ip.sgy", "--input", "is=is.sgy"
    with running_studio(folder, *cubes) as studio:
        yield studio.url
    assert "Traceback" not in studio.log, studio.log


@pytest.fixture
def store(folder):
    with Store(folder / "rpcore.db") as opened:
        yield opened


def test_the_page_and_the_websocket_both_need_the_token(url):
    address = urlsplit(url)
    assert address.hostname == "127.0.0.1"

    async def status(attempt):
        try:
            await attempt
        except HTTPClientError as error:
            return error.code
        return 200

    async def statuses():
        client, root = AsyncHTTPClient(), f"://{address.netloc}/"
        session = re.search(r'"token":"(.*?)"', (await client.fetch(url)).body.decode())[1]

        async def socket(query, origin=f"http://{address.netloc}"):
            request = HTTPRequest(f"ws{root}ws?{query}", headers={"Origin": origin})
            connection = await websocket_connect(request, subprotocols=["bokeh", session])
            assert json.loads(await connection.read_message())["msgtype"] == "ACK"
            connection.close()

        attempts = [socket(address.query), socket(address.query, "http://127.0.0.1:1")]
        for query in ("", "token=wrong", "token=%C3%A9"):
            attempts += [
                client.fetch(f"http{root}{p}?{query}") for p in ("", "autoload.js", "metadata")
            ]
            attempts.append(socket(query))
        return [await status(attempt) for attempt in attempts]

    with ThreadPoolExecutor(1) as pool:  # Playwright may have this thread's event loop
        assert pool.submit(asyncio.run, statuses()).result() == [200] + [403] * 13


def colour_at(tab, name, x, y):
    left, top = tab.pixel(x, y, name)
    shot = tab.page.screenshot(clip={"x": left, "y": top, "width": 1, "height": 1})
    return imread(io.BytesIO(shot))[0, 0, :3]


def test_a_drawn_polygon_lights_up_the_gas_and_can_be_reshaped_and_undone(open_tab, url):
    tab = open_tab(url)
    tab.choose("Open", "A new set")
    tab.click_round([GAS[0], GAS[2], GAS[1], GAS[3]])
    expect(tab.status).to_contain_text("crosses or touches itself")
    tab.click_round(GAS)
    expect(tab.counts("class 1")).to_have_text(["160", "50"])
    tab.page.wait_for_timeout(300)
    for name, gas, wet in (
        ("class track", (0.1, 2050), (0.1, 2090)),
        ("section", (212, 1048), (212, 1068)),
    ):
        red, _, blue = np.array([colour_at(tab, name, *gas), colour_at(tab, name, *wet)]).T
        assert (red - blue > 0.5).tolist() == [True, False]

    tab.drag(GAS[2], (7400, 2.0))
    expect(tab.counts("class 1").first).not_to_have_text("160")
    tab.press("Undo")
    expect(tab.counts("class 1")).to_have_text(["160", "50"])

    tab.press("Pan")
    expect(tab.page.get_by_text("Drag to move the view")).to_be_visible()
    before = tab.model("crossplot", "model.x_range.start")
    tab.drag((6200, 2.2), (5700, 2.2))
    assert tab.model("crossplot", "model.x_range.start") == pytest.approx(before + 500, abs=20)

    tab.choose("Cut", "Slice")
    expect(tab.counts("class 1")).to_have_text(["160", "0"])
    tab.type("± ms", "20")
    expect(tab.counts("class 1")).to_have_text(["160", str(9 * 10 * 5)])
    tab.choose("Samples", "Cubes")
    tab.choose("Template", "Soft sand")
    tab.choose("X", "Lambda-rho")
    expect(tab.page.get_by_text("polygons are drawn on ip and vpvs")).to_be_visible()
    expect(tab.counts("class 1")).to_have_text(["160", str(9 * 10 * 5)])


@pytest.fixture
def on_demo(tmp_path):
    """The studio on the demo's wells and cubes: its address, and the project."""
    field = write_field(tmp_path)
    cubes = "--input", "ip=ip.sgy", "--input", "is=is.sgy", "--horizon", field.horizon
    with Store(tmp_path / "rpcore.db") as store:
        import_field(store, field)
        with running_studio(tmp_path, *cubes) as studio:
            yield studio.url, store
    assert "Traceback" not in studio.log, studio.log


def test_a_saved_polygon_picks_the_same_samples_on_logs_cube_and_host(open_tab, on_demo, cli):
    url, store = on_demo
    tab = open_tab(url)
    tab.choose("Open", "A new set")
    # Concave, and through the middle of the gas, so that the least shift would show.
    corners = [(5400, 1.42), (6700, 1.42), (6000, 1.5), (6700, 1.62), (5400, 1.62)]
    tab.click_round(corners)
    expect(tab.state).to_contain_text("Unsaved")
    tab.type("Set name", "drawn")
    tab.press("Save")
    expect(tab.state).to_have_text("Saved as version 1.")
    tab.page.reload()
    tab.ready()
    (ring,) = load_polygon_set(store, "drawn").classes[0].polygons
    assert (np.abs(np.subtract(ring, corners)) < (10, 0.005)).all()
    assert tab.model("polygons", "Array.from(model.data.xs[0])") == [x for x, _ in ring]

    def inside(p, s):
        p, s = np.asarray(p, float), np.asarray(s, float)
        return Path(ring).contains_points(np.column_stack([p.ravel(), (p / s).ravel()]))

    on_logs = 0
    classify = "compute", "classify", "--set", "polygons=drawn", "--overwrite"
    for well in store.wells():
        vp, vs, rho = (well.roles()[role].values for role in ("vp", "vs", "rho"))
        cli(*classify, "--well", well.name, "--output", "log.csv")
        codes = np.loadtxt("log.csv", delimiter=",", skiprows=1)[:, 1]
        np.testing.assert_array_equal(codes, inside(vp * rho, vs * rho))
        on_logs += int(codes.sum())

    cli(*classify, "--input", "ip=ip.sgy", "--input", "is=is.sgy", "--output", "classes.sgy")
    p, s, on_cube = map(segyio.tools.cube, ("ip.sgy", "is.sgy", "classes.sgy"))
    np.testing.assert_array_equal(on_cube.ravel(), inside(p, s))
    cli("opendtect", "install", "host")
    cubes = {"P impedance": p, "S impedance": s}
    entry = find_entry(pathlib.Path("host"), "drawn", cubes)
    np.testing.assert_array_equal(run_entry(entry, cubes), on_cube)
    assert on_logs > 100
    expect(tab.counts("class 1")).to_have_text([str(on_logs), f"{int(on_cube[30].sum()):,}"])

    picks = np.loadtxt("top_channel.csv", delimiter=",", skiprows=2)[:, 2]
    rows = np.floor((picks - 1920) / 2 + 0.5).astype(int)
    along = on_cube.reshape(rows.size, -1)[np.arange(rows.size), rows]
    tab.choose("Cut", "Horizon top_channel")
    expect(tab.counts("class 1")).to_have_text([str(on_logs), f"{int(along.sum()):,}"])


def test_edits_are_guarded_from_leaving_switching_and_another_writer(open_tab, url, store):
    save_polygon_set(store, example_set("<i>shared</i>"))
    tab = open_tab(url)
    tab.press("Remove")
    expect(tab.state).to_contain_text("Unsaved")
    tab.choose("Open", "A new set")
    expect(tab.status).to_contain_text("Save or discard")
    with tab.page.expect_event("dialog") as asked:
        tab.page.evaluate("setTimeout(() => location.reload())")
    asked.value.dismiss()

    save_polygon_set(store, example_set("<i>shared</i>").without("brine"))
    tab.press("Save")
    expect(tab.status).to_contain_text("Not saved: version 2 of '<i>shared</i>'")
    tab.press("Save anyway")
    expect(tab.state).to_have_text("Saved as version 3.")
    assert [item.name for item in load_polygon_set(store, "<i>shared</i>").classes] == ["brine"]


def test_the_slider_moves_the_axis_and_r_and_saves_a_manual_calibration(open_tab, url, store):
    tab = open_tab(url)
    tab.choose("Tune", "Poisson impedance: c")
    axis = tab.page.get_by_label("X parameters")
    expect(axis).to_have_value(re.compile("c=.+"))
    best, before = axis.input_value(), tab.model("crossplot", "model.x_range.end")
    tab.page.get_by_role("slider").first.focus()
    tab.page.keyboard.press("End")
    expect(axis).to_have_value("c=4")
    assert best != "c=4"
    tab.page.get_by_placeholder("Calibration's name").fill("by eye")
    tab.press("Save value")
    expect(tab.status).to_contain_text("Saved the calibration 'by eye'")
    assert tab.model("crossplot", "model.x_range.end") < 0 < before

    def r(well):
        vp, vs, rho, sw = (well.log(name).values for name in ("VP", "VS", "RHO", "SW"))
        return np.corrcoef((vp - 4 * vs) * rho, sw)[0, 1]

    record, expected = store.calibration("by eye"), np.mean([r(well) for well in store.wells()])
    assert (record.method, record.value, record.r) == ("manual", 4, pytest.approx(expected))
    expect(tab.page.locator(".reading")).to_contain_text(f"r = {expected:.3f} here")


def test_edits_that_are_unsaved_when_the_server_stops_go_to_a_file(open_tab, tmp_path):
    write_layered_cubes(tmp_path)
    with running_studio(tmp_path, "--input", "ip=ip.sgy", "--input", "is=is.sgy") as studio:
        tab = open_tab(studio.url)
        tab.drag((5150, 1.47), (5600, 1.47), (5600, 1.65), (5150, 1.65))
        expect(tab.counts("class 1")).to_have_text(["50"])
    assert "rpcore polygons import unsaved-polygons-1.json" in studio.log
    assert load_polygon_set(None, tmp_path / "unsaved-polygons-1.json").classify(5330, 1.55) == 1
