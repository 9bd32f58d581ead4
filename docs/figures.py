"""Make the manual's pictures of the demo field. That of the studio needs Chromium."""

import base64
import io
import re
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

from rpcore_adapters import views
from rpcore_adapters.demo import run_demo
from rpcore_adapters.recipes import make_recipe
from rpcore_adapters.seismic import Cubes
from rpcore_adapters.views.style import house_figure
from rpcore_db import Store

DOCS = Path(__file__).parent
sys.path.insert(0, str(DOCS.parent / "tests"))
from support.browser import Tab, chromium, running_studio  # noqa: E402

OUTLINES = {
    "gas sand": [(5200, 1.42), (6900, 1.42), (7150, 1.58), (6200, 1.64), (5200, 1.58)],
    "brine sand": [(6600, 1.67), (8300, 1.62), (8400, 1.78), (7400, 1.86), (6600, 1.82)],
}


def save(png, name):
    """With a palette, which makes it a third of the size."""
    picture = Image.open(io.BytesIO(png)).convert("RGB")
    picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        DOCS / "images" / name
    )


def hidden_gas(folder):
    cubes = Cubes({role: folder / f"data/{role}.sgy" for role in ("ip", "is", "rho")})
    with Store(folder / "rpcore.db") as store:
        wells, fluid = list(store.wells()), store.calibration("EEI for Water saturation, field")
    shown = {
        "P impedance hides the gas": "ip",
        f"EEI at the calibrated χ = {fluid.value:.0f}° shows it": make_recipe(
            "eei", calibration=fluid
        ),
    }
    with house_figure(11, 6.2) as figure:
        columns = figure.subplots(2, 2, height_ratios=(2, 3)).T
        for (title, what), (above, below) in zip(shown.items(), columns, strict=True):
            views.plot_section(cubes, what, wells=wells, ax=above).set_title(title, pad=16, size=12)
            views.plot_slice(cubes, what, z=2006, wells=wells, ax=below).set_title("At 2006 ms")
        figure.savefig(png := io.BytesIO(), format="png")
    return png.getvalue()


def gas_map(folder):
    return (folder / "gas_map.png").read_bytes()


def avo_crossplot(folder):
    return (folder / "avo.png").read_bytes()


def logs(folder):
    page = (folder / "report.html").read_text(encoding="utf-8")
    return base64.b64decode(re.search(r'base64,([^"]*)" alt="B\.', page)[1])


def studio(folder):
    cubes = "--input", "ip=data/ip.sgy", "--input", "is=data/is.sgy"
    with running_studio(folder, *cubes) as server, chromium() as browser:
        tab = Tab(browser, server.url)
        tab.choose("Open", "A new set")
        for class_name, corners in OUTLINES.items():
            tab.press("Add class")
            tab.page.wait_for_timeout(1000)
            tab.type("Class name", class_name)
            tab.click_round(corners)
        tab.choose("Template", "Constant-cement sand")
        tab.type("Set name", "sands")
        tab.press("Save")
        tab.page.wait_for_timeout(2000)
        return tab.page.screenshot()


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        demo = run_demo(name).folder
        for draw in (hidden_gas, gas_map, avo_crossplot, logs, studio):
            save(draw(demo), f"{draw.__name__.replace('_', '-')}.png")
