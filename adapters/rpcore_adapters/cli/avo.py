"""`rpcore avo` and `rpcore avo-crossplot`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

import typer

from rpcore.errors import RpcoreError, warn
from rpcore_adapters.cli import common, recorded
from rpcore_adapters.cli.common import (
    Figure,
    Json,
    Overwrite,
    open_store,
    option,
    print_json,
    print_table,
)
from rpcore_adapters.cli.layouts import LayoutFlags, with_layout_options
from rpcore_adapters.cli.stacks import End, Polarity, Stacks, Start
from rpcore_adapters.files import check_outputs

if TYPE_CHECKING:
    from rpcore.physics.wavelets import Wavelet
    from rpcore.seismic.reservoir_top import ReservoirTop

app = typer.Typer()

TopWindow = Annotated[
    float, option("M", "Average the logs over this many metres above and below a top.")
]
ClassThreshold = Annotated[
    float, option("R", "The largest absolute intercept at which a top counts as AVO class 2.")
]
WellWavelet = Annotated[
    str, option("ricker:HZ|FILE", "The wavelet with which to filter the well's reflectivity.")
]
TypedLayer = tuple[float, float, float] | None


@app.command()
def avo(
    context: typer.Context,
    well: Annotated[
        str | None, option("WELL", "The well to model. It needs Vp, Vs and density logs.", "--well")
    ] = None,
    depth: Annotated[
        float | None, option("M", "Model the top at this measured depth, in m.")
    ] = None,
    zone: Annotated[str | None, option("ZONE", "Model the top of this zone.", "--zone")] = None,
    window: TopWindow = 30.0,
    upper: Annotated[
        TypedLayer,
        option(
            "VP VS RHO", "The properties of the upper layer, to model an interface without a well."
        ),
    ] = None,
    lower: Annotated[
        TypedLayer,
        option(
            "VP VS RHO", "The properties of the lower layer, to model an interface without a well."
        ),
    ] = None,
    threshold: ClassThreshold = 0.02,
    wavelet: WellWavelet = "ricker:25",
    figure: Figure = None,
    overwrite: Overwrite = False,
    json: Json = False,
) -> None:
    """Model the AVO of a reservoir top, in situ and for each fluid scenario.

    Velocities are in m/s and density in g/cm³.
    """
    from rpcore.physics.avo import Layer
    from rpcore.seismic.reservoir_top import model_layers, model_top

    check_outputs([figure], [], overwrite=overwrite)
    stored = None
    if well is not None and upper is None and lower is None:
        stored = open_store(context).well(well)
        top = model_top(stored, depth=depth, zone=zone, window=window, threshold=threshold)
    elif upper is not None and lower is not None and (well, depth, zone) == (None, None, None):
        top = model_layers(Layer(*upper), Layer(*lower), threshold=threshold)
    else:
        raise RpcoreError("Give either --well with --depth or --zone, or --upper with --lower.")
    for doubt in top.warnings:
        warn(doubt)
    if figure is not None:
        from rpcore.seismic.avo_crossplot import crossplot_around
        from rpcore_adapters.views.avo import draw_top

        around = crossplot_around(stored, top, _wavelet(wavelet)) if stored else None
        draw_top(top, around, figure, overwrite=overwrite)
    if json:
        print_json(top.to_json())
    else:
        _print_top(top)


@app.command("avo-crossplot")
@with_layout_options
def avo_crossplot(
    context: typer.Context,
    stack: Stacks = None,
    gathers: recorded.GathersFile = None,
    angles: recorded.GatherAngles = None,
    polarity: Polarity = "normal",
    scale: recorded.AmplitudeScale = 1.0,
    inputs: common.Inputs = None,
    start: Start = None,
    end: End = None,
    inline: Annotated[int | None, option("N", "Use only this inline.")] = None,
    crossline: Annotated[int | None, option("N", "Use only this crossline.")] = None,
    well: Annotated[
        str | None,
        option(
            "WELL",
            "The well in which to model --interface. If no seismic is given, the well's own "
            "reflectivity is plotted.",
            "--well",
        ),
    ] = None,
    zone: common.ZoneName = None,
    top: common.Top = None,
    base: common.Base = None,
    wavelet: WellWavelet = "ricker:25",
    interface: Annotated[
        list[str] | None,
        option("M|ZONE", "Model the well's top at this depth or zone. Repeatable."),
    ] = None,
    window: TopWindow = 30.0,
    threshold: ClassThreshold = 0.02,
    figure: Figure = None,
    overwrite: Overwrite = False,
    json: Json = False,
    *,
    stated: LayoutFlags,
) -> None:
    """Crossplot gradient against intercept, for a window of seismic or for a well.

    The seismic is --stack, --gathers, or --input intercept=FILE with --input gradient=FILE.
    """
    from rpcore.logs import Interval
    from rpcore.seismic.avo_crossplot import well_crossplot
    from rpcore.seismic.reservoir_top import model_top
    from rpcore_adapters.avo import seismic_crossplot
    from rpcore_adapters.avo.tables import response_table, trend_table

    check_outputs([figure], [], overwrite=overwrite)
    cubes = recorded.open_seismic(
        inputs, None, stack, gathers, angles, polarity, scale, stated=stated
    )
    cut: dict[str, Any] = {"start": start, "end": end, "inline": inline, "crossline": crossline}
    stored = None if well is None else open_store(context).well(well)
    if stored is None and interface:
        raise RpcoreError("--interface needs the well that it lies in. Add --well.")
    tops = [
        model_top(stored, **_place(text), window=window, threshold=threshold)
        for text in interface or ()
        if stored is not None
    ]
    if cubes is not None and {zone, top, base} == {None}:
        found = seismic_crossplot(cubes, **cut, tops=tops, threshold=threshold)
    elif cubes is None and stored is not None and set(cut.values()) == {None}:
        within, pulse = Interval(zone, top, base), _wavelet(wavelet)
        found = well_crossplot(stored, within, wavelet=pulse, tops=tops, threshold=threshold)
    else:
        raise RpcoreError(
            "Give seismic, with any of --start, --end, --inline and --crossline; or else give "
            "--well, with any of --zone, --top and --base."
        )
    for doubt in (*(text for each in tops for text in each.warnings), *found.warnings):
        warn(doubt)
    if figure is not None:
        from rpcore_adapters.views import plot_avo_crossplot
        from rpcore_adapters.views.style import save_plot

        save_plot(
            lambda ax: plot_avo_crossplot(found, ax=ax), figure, overwrite=overwrite, size=(7, 6)
        )
    if json:
        print_json(found.to_json())
        return
    print_table(*trend_table(found), f"{found.source}: {found.intercept.size} samples")
    for each in tops:
        print()
        print_table(*response_table(each), each.title)


def _place(text: str) -> dict[str, Any]:
    try:
        return {"depth": float(text)}
    except ValueError:
        return {"zone": text}


def _wavelet(text: str) -> Wavelet:
    from rpcore.plugin.parameters import WaveletParameter
    from rpcore_adapters.recipes import resolve_settings

    declared = WaveletParameter("wavelet", "Wavelet")
    return declared.parse(resolve_settings([declared], {"wavelet": text}, "avo")["wavelet"])


def _print_top(top: ReservoirTop) -> None:
    from rpcore_adapters.avo.tables import layer_table, response_table

    print_table(*response_table(top), top.title)
    if top.well is not None:
        print()
        print_table(*layer_table(top), "The layers, Backus-averaged")
    for sentence in top.window_effects:
        print(sentence)
