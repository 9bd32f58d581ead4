"""`rpcore anomalies` and `rpcore flat-spot`."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rpcore.errors import RpcoreError, warn
from rpcore_adapters.cli import common, recorded, volumes
from rpcore_adapters.cli.common import open_store, option, pairs, print_json, print_table
from rpcore_adapters.cli.layouts import LayoutFlags, with_layout_options
from rpcore_adapters.cli.stacks import Polarity, Stacks
from rpcore_adapters.files import check_outputs

if TYPE_CHECKING:
    from rpcore.seismic.anomalies import AnomalyTable
    from rpcore_adapters.seismic import Crop

app = typer.Typer()

_BOX = "IL:IL,XL:XL,Z:Z"
Frequency = Annotated[float, option("HZ", "The dominant frequency of the seismic, in Hz.")]
PayVelocity = Annotated[float | None, option("M/S", "The P velocity of the pay, in m/s.")]
OverburdenVelocity = Annotated[
    float | None, option("M/S", "The P velocity of the rock that thins over the crest, in m/s.")
]
KnownContact = Annotated[
    str | None,
    option(
        "Z|WELL=M",
        "A known fluid contact, given as its time in ms or depth in m, or as a well and a "
        "measured depth.",
    ),
]


@app.command()
@with_layout_options
def anomalies(
    context: typer.Context,
    well: Annotated[str | None, option("WELL", "Score bodies in this well.", "--well")] = None,
    zone: Annotated[
        list[str] | None,
        option(
            "ZONE",
            "A zone to score as a body. Repeatable. By default every zone is scored.",
            "--zone",
        ),
    ] = None,
    body: Annotated[
        list[str] | None,
        option(
            "NAME=RULE",
            "A body to score, named and selected by a rule such as 'oil=sw<0.5'. Repeatable.",
        ),
    ] = None,
    top: common.Top = None,
    base: common.Base = None,
    inputs: common.Inputs = None,
    units: common.Units = None,
    stack: Stacks = None,
    polarity: Polarity = "normal",
    scale: recorded.AmplitudeScale = 1.0,
    box: Annotated[
        list[str] | None,
        option(
            f"NAME={_BOX}",
            "A box in the cubes to score, given by its inline, crossline and Z ranges. Repeatable.",
        ),
    ] = None,
    polygons: Annotated[
        str | None, option("SET", "Score the connected bodies of a class of this polygon set.")
    ] = None,
    class_name: Annotated[
        str | None,
        option(
            "CLASS",
            "The class of --polygons to score. The default is the set's first class.",
            "--class",
        ),
    ] = None,
    within: Annotated[
        str | None, option(_BOX, "Look for connected bodies only inside this box.")
    ] = None,
    largest: Annotated[int, option("N", "How many of the largest connected bodies to score.")] = 6,
    background: Annotated[
        str | None,
        option(
            "RULE|BOX",
            "The background to compare with: a rule in a well, or a box in cubes. The default is "
            "the rock around each body.",
        ),
    ] = None,
    margin: Annotated[
        int, option("N", "The width of the default background around a body in cubes, in traces.")
    ] = 10,
    horizon: Annotated[
        Path | None,
        option(
            "FILE",
            "The horizon at the top of the reservoir. Backgrounds then follow it, and the base of "
            "each connected body gets the flat-spot test.",
        ),
    ] = None,
    curve: Annotated[
        list[str] | None,
        option("CURVE", "An attribute or a calibration to score. Repeatable.", "--curve"),
    ] = None,
    chi: Annotated[
        list[float] | None, option("DEGREES", "Also score the projection at this χ. Repeatable.")
    ] = None,
    k: Annotated[
        float | None,
        option(
            "K", "The constant K = (Vs/Vp)² for EEI. The default is that of the background.", "--k"
        ),
    ] = None,
    frequency: Frequency = 25.0,
    pay_velocity: PayVelocity = None,
    overburden_velocity: OverburdenVelocity = None,
    contact: KnownContact = None,
    figure: common.Figure = None,
    horizon_name: volumes.HorizonName = None,
    horizon_unit: volumes.HorizonUnit = None,
    overwrite: common.Overwrite = False,
    json: common.Json = False,
    *,
    stated: LayoutFlags,
) -> None:
    """Score how far bodies stand out from their background, in a well or in cubes."""
    from rpcore.logs import Interval
    from rpcore_adapters.anomalies import screen_cubes, screen_well
    from rpcore_adapters.formats import read_horizon
    from rpcore_adapters.polygons import load_polygon_set

    check_outputs([figure], [], overwrite=overwrite)
    cubes = recorded.open_seismic(inputs, units, stack, None, None, polarity, scale, stated=stated)
    columns: dict[str, Any] = {"curves": curve or (), "chi": chi or (), "k": k}
    for_cubes = any([box, polygons, class_name, within, horizon, contact])
    if well is not None and cubes is None and not for_cubes:
        rules = {name: f"zone:{name}" for name in zone or ()} | pairs(body, "--body")
        scope: dict[str, Any] = {"background": background, "interval": Interval(None, top, base)}
        table = screen_well(
            open_store(context), well, rules if body else zone or (), **scope, **columns
        )
    elif cubes is not None and not (well or zone or body) and {top, base} == {None}:
        if (contact or pay_velocity or overburden_velocity) and not (polygons and horizon):
            raise RpcoreError("The flat-spot test needs --polygons and --horizon.")
        # Boxes and the usual attributes need no project.
        has_project = "://" in context.obj or Path(context.obj).expanduser().exists()
        store = open_store(context) if has_project else None
        surface = read_horizon(horizon, name=horizon_name, z_unit=horizon_unit) if horizon else None
        table = screen_cubes(
            cubes,
            {name: _box(text) for name, text in pairs(box, "--box").items()},
            polygons=load_polygon_set(store, polygons) if polygons else None,
            class_name=class_name,
            within=_box(within) if within else None,
            largest=largest,
            background=_box(background) if background else None,
            margin=margin,
            horizon=surface,
            flat_spot={
                "frequency": frequency,
                "pay_velocity": pay_velocity,
                "overburden_velocity": overburden_velocity,
                "contact": contact and _contact(context, contact, cubes.domain),
            },
            store=store,
            **columns,
        )
    else:
        raise RpcoreError(
            "Give --well, with --zone or --body; or else give cubes by --input or --stack, with "
            "--box or --polygons."
        )
    for doubt in table.warnings:
        warn(doubt)
    if figure is not None:
        from rpcore_adapters.views.anomalies import save_anomalies

        save_anomalies(table, figure, overwrite=overwrite)
    if json:
        print_json(table.to_json())
    else:
        _print_anomalies(table)


@app.command("flat-spot")
def flat_spot(
    context: typer.Context,
    top: Annotated[
        Path, typer.Argument(metavar="TOP", help="The horizon file for the top of the reservoir.")
    ],
    event: Annotated[
        Path,
        typer.Argument(
            metavar="EVENT", help="The horizon file for the event that may be a flat spot."
        ),
    ],
    frequency: Frequency = 25.0,
    pay_velocity: PayVelocity = None,
    overburden_velocity: OverburdenVelocity = None,
    contact: KnownContact = None,
    top_name: Annotated[
        str | None, option("NAME", "The horizon to read, if TOP holds several.")
    ] = None,
    event_name: Annotated[
        str | None, option("NAME", "The horizon to read, if EVENT holds several.")
    ] = None,
    horizon_unit: volumes.HorizonUnit = None,
    domain: Annotated[
        str | None,
        option("time|depth", "Whether the picks are in time or depth, if the files do not say."),
    ] = None,
    figure: common.Figure = None,
    overwrite: common.Overwrite = False,
    json: common.Json = False,
) -> None:
    """Test whether a picked event could be a fluid contact."""
    from rpcore_adapters.anomalies.picks import check_picked_flat_spot, shared_domain
    from rpcore_adapters.formats import read_horizon

    check_outputs([figure], [top, event], overwrite=overwrite)
    above = read_horizon(top, name=top_name, z_unit=horizon_unit)
    below = read_horizon(event, name=event_name, z_unit=horizon_unit)
    domain = shared_domain(above, below, domain)
    found = check_picked_flat_spot(
        above,
        below,
        domain=domain,
        frequency=frequency,
        pay_velocity=pay_velocity,
        overburden_velocity=overburden_velocity,
        contact=_contact(context, contact, domain) if contact else None,
    )
    if figure is not None:
        from rpcore_adapters.views import plot_flat_spot
        from rpcore_adapters.views.style import save_plot

        save_plot(lambda ax: plot_flat_spot(found, ax=ax), figure, overwrite=overwrite)
    if json:
        print_json(found.to_json())
        return
    unit = "ms" if domain == "time" else "m"
    print_table(
        ["Traces", "Slope", f"Relief of the top [{unit}]", f"Scatter [{unit}]", "Verdict"],
        [
            [
                found.traces,
                round(found.slope, 3),
                round(found.relief, 1),
                round(found.scatter, 1),
                found.verdict,
            ]
        ],
        f"{below.name} against {above.name}",
    )
    print(found.reason)


def _box(text: str) -> Crop:
    """Read inlines, crosslines and Z as FIRST:LAST,FIRST:LAST,TOP:BASE. An end may be blank."""
    from rpcore_adapters.seismic import Crop

    with suppress(ValueError):
        ends = [part.split(":") for part in text.replace(" ", "").split(",")]
        spans: list[Any] = [(float(low or "-inf"), float(high or "inf")) for low, high in ends]
        if len(spans) == 3 and all(low <= high for low, high in spans):
            return Crop(inlines=spans[0], crosslines=spans[1], z=spans[2])
    raise RpcoreError(
        f"Cannot read the box '{text}'. Give its inlines, crosslines and Z, each from low to high, "
        "as in 100:110,300:320,2000:2040."
    )


def _contact(context: typer.Context, text: str, domain: str) -> float:
    from rpcore_adapters.anomalies.picks import contact_level

    well, _, number = text.rpartition("=")
    try:
        level = float(number)
    except ValueError:
        raise RpcoreError(f"--contact takes a number, or WELL=DEPTH, and not '{text}'.") from None
    return contact_level(open_store(context).well(well), level, domain) if well else level


def _print_anomalies(table: AnomalyTable) -> None:
    from rpcore_adapters.anomalies.columns import ANOMALY_CAPTION, anomaly_rows, place_rows

    print_table(*anomaly_rows(table), ANOMALY_CAPTION)
    print()
    print_table(*place_rows(table))
    for sentence in table.remarks:
        print(sentence)
