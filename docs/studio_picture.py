"""Make images/studio.png, by drawing on made-up wells and cubes in Chromium."""

import io
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

from rpcore_db import Store

DOCS = Path(__file__).parent
sys.path.insert(0, str(DOCS.parent / "tests"))
from support.browser import Tab, chromium, running_studio  # noqa: E402
from support.polygons import layered_well, write_layered_cubes  # noqa: E402

OUTLINES = {
    "gas sand": [(4920, 1.4), (5500, 1.43), (5850, 1.62), (5500, 1.72), (4950, 1.56)],
    "brine sand": [(6400, 1.63), (7050, 1.7), (7430, 1.88), (7100, 1.97), (6500, 1.82)],
}


def main() -> None:
    with TemporaryDirectory() as name:
        folder = Path(name)
        with Store(folder / "rpcore.db") as store:
            for seed, well in enumerate("ABC"):
                store.save_well(layered_well(well, seed))
        write_layered_cubes(folder)
        cubes = "--input", "ip=ip.sgy", "--input", "is=is.sgy"
        with running_studio(folder, *cubes) as studio, chromium() as browser:
            tab = Tab(browser, studio.url)
            for class_name, corners in OUTLINES.items():
                tab.press("Add class")
                tab.page.wait_for_timeout(700)
                tab.type("Class name", class_name)
                tab.click_round(corners)
            tab.choose("Template", "Soft sand")
            tab.type("Set name", "facies")
            tab.press("Save")
            tab.page.wait_for_timeout(1500)
            shot = Image.open(io.BytesIO(tab.page.screenshot()))
    (DOCS / "images").mkdir(exist_ok=True)
    shot.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        DOCS / "images/studio.png"
    )


if __name__ == "__main__":
    main()
