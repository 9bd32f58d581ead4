"""How long the studio takes to answer the mouse and keys, with 200,000 samples in Chromium."""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from harness import options, report

from rpcore_db import Store

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.browser import CHROMIUM, Tab, chromium, running_studio
from support.polygons import layered_well

WELLS, SAMPLES, REPEATS = 10, 20_000, 15
TARGET = 0.25

# Settles once the crossplot's new picture has arrived and a frame has been drawn with it.
WATCH = """void (window.drawn = new Promise(done => {
    const changed = model.properties.data.change
    const once = () => {
        changed.disconnect(once)
        requestAnimationFrame(() => requestAnimationFrame(done))
    }
    changed.connect(once)
}))"""


def time_action(tab: Tab, case: str, action: Callable[[int], None]) -> None:
    times = []
    for turn in range(REPEATS):
        tab.page.wait_for_timeout(400)
        tab.model("samples", WATCH)
        action(turn)
        start = time.perf_counter()
        tab.page.evaluate("window.drawn")
        times.append(time.perf_counter() - start)
    figure = f"median {median(times) * 1e3:.0f} ms, worst {max(times) * 1e3:.0f} ms"
    report(f"studio, {case}", figure, f"at most {TARGET * 1e3:.0f} ms", met=median(times) <= TARGET)


def main() -> None:
    wells = 2 if options(__doc__).small else WELLS
    if CHROMIUM is None:
        print("The studio is not measured: there is no chromium on PATH.")
        return
    with TemporaryDirectory() as name:
        with Store(Path(name, "rpcore.db")) as store:
            for seed in range(wells):
                store.save_well(layered_well(f"W{seed}", seed, step=150 / (SAMPLES - 1)))
        with running_studio(Path(name)) as studio, chromium() as browser:
            tab, count = Tab(browser, studio.url), f"{wells * SAMPLES:,} samples"
            tab.click_round([(5000, 1.45), (5900, 1.45), (5900, 1.7), (5000, 1.7)])
            ends = (5900, 1.7), (6200, 1.8)
            time_action(tab, f"move a vertex, {count}", lambda n: tab.drag(*ends[:: (-1) ** n]))
            time_action(tab, f"zoom, {count}", lambda n: tab.page.mouse.wheel(0, 100 * (-1) ** n))
            tab.choose("Tune", "EEI: chi")
            tab.page.get_by_role("slider").focus()
            time_action(tab, f"move χ, {count}", lambda n: tab.page.keyboard.press("ArrowRight"))


if __name__ == "__main__":
    main()
