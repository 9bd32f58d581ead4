"""`rpcore map`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from rpcore.errors import RpcoreError
from rpcore_adapters.cli import common, volumes
from rpcore_adapters.cli.common import option
from rpcore_adapters.cli.layouts import LayoutFlags, with_layout_options
from rpcore_adapters.files import check_outputs

app = typer.Typer()


@app.command("map")
@with_layout_options
def map_volume(
    context: typer.Context,
    volume: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="The volume to map: a stack, or any computed attribute."
        ),
    ],
    horizon: Annotated[
        list[Path],
        option(
            "FILE",
            "The horizon to map along. Give a second horizon to end the window there.",
            "--horizon",
        ),
    ],
    window: Annotated[
        tuple[float, float],
        option(
            "TOP BOTTOM",
            "The top and bottom of the window, in ms or m below the horizon. Negative values are "
            "above it.",
            "--window",
        ),
    ] = (0.0, 0.0),
    statistic: Annotated[
        str | None,
        option(
            "NAME", "What to map: value, mean, rms, min, max, extreme or thickness.", "--statistic"
        ),
    ] = None,
    code: Annotated[
        int | None, option("CODE", "Map the thickness of the class with this code.", "--class")
    ] = None,
    output: Annotated[
        Path | None,
        option(
            "FILE.csv", "Write the map to this CSV file, with one row for each trace.", "--output"
        ),
    ] = None,
    figure: common.Figure = None,
    horizon_name: volumes.HorizonNames = None,
    horizon_unit: volumes.HorizonUnit = None,
    overwrite: common.Overwrite = False,
    json: common.Json = False,
    *,
    stated: LayoutFlags,
) -> None:
    """Map a volume at a horizon, or in a window around it, as a table and a figure."""
    import numpy as np

    from rpcore_adapters.seismic import horizon_map, write_map

    check_outputs([output, figure], [volume, *horizon], overwrite=overwrite)
    top, *others = (h.read() for h in volumes.horizon_files(horizon, horizon_name, horizon_unit))
    if len(others) > 1:
        raise RpcoreError("A map takes one --horizon, or two for the top and base of its window.")
    opened, base = volumes.open_with(volume, stated), others[0] if others else None
    found = horizon_map(opened, top, statistic=statistic, window=window, base=base, code=code)
    if figure is not None:
        from rpcore_adapters.views import plot_map
        from rpcore_adapters.views.style import save_plot

        is_project = "://" in context.obj or Path(context.obj).is_file()
        wells = list(common.open_store(context).wells()) if is_project else []
        save_plot(lambda ax: plot_map(found, wells=wells, ax=ax), figure, overwrite=overwrite)
    if output is not None:
        write_map(found, output, overwrite=overwrite)
    defined = found.values[np.isfinite(found.values)]
    facts = {"traces": found.values.size, "defined": defined.size}
    figures = {"min": defined.min(), "median": np.median(defined), "max": defined.max()}
    if json:
        named = {key: getattr(found, key) for key in ("label", "unit", "place", "statistic")}
        common.print_json(named | facts | figures)
        return
    title = f"{found.label}{f' [{found.unit}]' * bool(found.unit)}. {found.place}."
    headings = ["Traces", "Defined", "Least", "Median", "Greatest"]
    common.print_table(headings, [[*facts.values(), *map(float, figures.values())]], title)
    for path in filter(None, (output, figure)):
        print(f"Wrote {path}")
