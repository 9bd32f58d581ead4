"""The studio as a process, and a page of it in a real browser."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

CHROMIUM = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
expect.set_options(timeout=30_000)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=_QUIET)
        yield browser
        browser.close()


@contextmanager
def running_studio(folder, *arguments):
    """`rpcore studio` in a folder. The process has `url`, and `log` once it has stopped."""
    command = [
        sys.executable,
        "-m",
        "rpcore_adapters",
        "studio",
        "--no-browser",
        *map(str, arguments),
    ]
    log = folder / "studio.log"
    with log.open("wb") as stderr:
        environment = os.environ | {"BOKEH_RESOURCES": "cdn"}  # which it must not heed
        process = subprocess.Popen(
            command, cwd=folder, env=environment, stdout=subprocess.PIPE, stderr=stderr
        )
    try:
        found = re.search(rb"http://\S+", process.stdout.readline())
        assert found, log.read_text(encoding="utf-8")
        process.url = found[0].decode()
        yield process
    finally:
        process.terminate()
        process.communicate(timeout=60)
        process.log = log.read_text(encoding="utf-8")


class Tab:
    """A page of the studio, worked by the mouse in the crossplot's own units."""

    def __init__(self, browser, url, size=(1600, 900)):
        self.page = browser.new_page(viewport={"width": size[0], "height": size[1]})
        self.errors, self.requests = [], []
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.status, self.state = self.page.locator(".status"), self.page.locator(".state")
        assert self.page.goto(url).ok
        self.ready()

    def ready(self):
        self.page.wait_for_function("window.Bokeh?.documents[0]?.is_idle", timeout=60_000)

    def model(self, name, expression="model"):
        """A JavaScript expression of the Bokeh model of that name."""
        found = "Bokeh.documents[0].get_model_by_name(name)"
        return self.page.evaluate(f"name => {{ const model = {found}; return {expression} }}", name)

    def pixel(self, x, y, figure="crossplot"):
        return self.model(
            figure,
            f"""(view => {{
                const box = view.canvas_view.el.getBoundingClientRect()
                return [box.left + view.frame.x_scale.compute({x}),
                        box.top + view.frame.y_scale.compute({y})]
            }})(Bokeh.index.find_one(model))""",
        )

    def click_round(self, corners):
        for corner in (*corners, corners[0]):
            self.page.mouse.click(*self.pixel(*corner))

    def drag(self, *points):
        pixels, mouse = [self.pixel(*point) for point in points], self.page.mouse
        mouse.move(*pixels[0])
        mouse.down()
        for pixel in pixels[1:]:
            mouse.move(*pixel, steps=4)
        mouse.up()

    def press(self, label):
        self.page.get_by_role("button", name=label, exact=True).click()

    def choose(self, title, label):
        self.page.get_by_label(title, exact=True).select_option(label=label)

    def type(self, title, text):
        field = self.page.get_by_label(title, exact=True)
        field.fill(text)
        field.press("Enter")

    def counts(self, name):
        """The cells of a class's row in the table of samples."""
        return self.page.locator(".counts tr", has_text=name).locator("td[align]")
