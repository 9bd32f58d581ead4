"""Rock physics on the demo's field: a fitted template, an invaded well, and laboratory plugs."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from rpcore_adapters import wells
from rpcore_adapters.demo import earth
from rpcore_adapters.demo.acquisition import DemoField
from rpcore_adapters.views.rock_physics import draw_invasion
from rpcore_adapters.views.style import save_drawing
from rpcore_db import Store

_IN_PLACE = {**earth.CONDITIONS, "hydrocarbon": "gas", "vsh_max": 0.1}


def fit_sand(store: Store, field: DemoField) -> str:
    """Store a fitted template, and say how well it reads porosity."""
    record = wells.fit_template(
        store,
        earth.SAND_MODEL,
        fit=["cement_volume", "shear_factor"],
        wells=list(field.logs),
        # The fit starts from a wrong volume of cement, and has to find the model's own.
        settings={**_IN_PLACE, **earth.SAND, "cement_volume": 0.05},
        name="Sand template",
    )
    return f"The template {record.evidence['verdict']}"


def correct_invaded_well(field: DemoField, figure: Path) -> str:
    """Draw the correction, and give its check. The well is kept out of the demo's project."""
    with TemporaryDirectory() as folder, Store(Path(folder, "invaded.db")) as store:
        wells.add_wells(store, [field.invaded])
        settings = {**_IN_PLACE, "flushed_mixing": earth.FLUSHED_MIXING}
        (done,) = wells.correct_invasion(store, "SXO", settings=settings)
        draw = partial(draw_invasion, list(store.wells()), done.outcome.scenario)
    save_drawing(draw, figure, overwrite=True, size=(8, 5))
    return f"Well {done.outcome.well} was invaded by mud filtrate. {done.check}"
