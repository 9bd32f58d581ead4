"""`rpcore fit-template`, `invasion` and `rank-plugs`."""

from dataclasses import asdict, astuple
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from rpcore.errors import RpcoreError, warn
from rpcore_adapters.cli import common
from rpcore_adapters.cli.common import option, pairs, print_json, print_table
from rpcore_adapters.cli.rock_logs import CHANGES, print_ranking
from rpcore_adapters.files import check_outputs

app = typer.Typer()


@app.command("fit-template")
def fit_template(
    context: typer.Context,
    model: Annotated[
        str,
        typer.Argument(metavar="MODEL", help="The rock model to fit. `rpcore models` lists them."),
    ],
    fit: Annotated[
        list[str] | None,
        option("PARAMETER", "A parameter to fit. Give one or two. The default is shear_factor."),
    ] = None,
    well: common.Wells = None,
    zone: common.ZoneName = None,
    top: common.Top = None,
    base: common.Base = None,
    settings: common.Settings = None,
    name: Annotated[
        str | None, typer.Option(help="The name to store the calibration under.")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="Random seed for the test against chance.")] = 0,
    figure: common.Figure = None,
    overwrite: common.Overwrite = False,
    as_json: common.Json = False,
) -> None:
    """Fit a rock model to the wells' sand, test it on wells left out, and store it.

    The result is a calibration from which `rpcore compute` reads porosity. --set takes the
    parameters of the model and the fluids, and the cut-offs vsh_max, phi_min, phi_max and sw_min.
    Unless hydrocarbon is set to oil or gas, only wet sand is used.
    """
    from rpcore.logs import Interval
    from rpcore_adapters import wells
    from rpcore_adapters.cli.calibration_text import print_results

    check_outputs([figure], [], overwrite=overwrite)
    record = wells.fit_template(
        common.open_store(context),
        model,
        fit=fit or ["shear_factor"],
        wells=well,
        interval=Interval(zone, top, base),
        settings=pairs(settings, "--set"),
        name=name,
        seed=seed,
    )
    print_results([record], as_json=as_json)
    if figure is not None:
        from rpcore_adapters.views.style import save_drawing
        from rpcore_adapters.views.templates import draw_template_fit

        save_drawing(partial(draw_template_fit, record), figure, overwrite=overwrite)


@app.command()
def invasion(
    context: typer.Context,
    sxo: Annotated[
        str, option("SW|CURVE", "The flushed zone's water saturation: a fraction or a mnemonic.")
    ],
    scenario: Annotated[str, option("NAME", "The name of the scenario to store.")] = "uninvaded",
    well: common.Wells = None,
    zone: common.ZoneName = None,
    top: common.Top = None,
    base: common.Base = None,
    wet_zone: Annotated[
        str | None, option("ZONE", "Check the correction against the wet sand in this zone.")
    ] = None,
    wet_top: Annotated[
        float | None,
        option("M", "Check the correction against wet sand from this measured depth, in m."),
    ] = None,
    wet_base: Annotated[
        float | None,
        option("M", "Check the correction against wet sand down to this measured depth, in m."),
    ] = None,
    settings: common.Settings = None,
    figure: common.Figure = None,
    overwrite: common.Overwrite = False,
    as_json: common.Json = False,
) -> None:
    """Correct sonic and density logs for mud invasion, and store them as a scenario.

    Set hydrocarbon to oil or gas, and flushed_mixing to uniform, patchy or brie unless Sxo is 1.
    Set correct=density for a sonic that reads beyond the invasion, and filtrate_modulus with
    filtrate_density for a filtrate other than brine. The other settings are those of `substitute`.
    """
    from rpcore.logs import WHOLE_WELL, Interval
    from rpcore_adapters import wells

    check_outputs([figure], [], overwrite=overwrite)
    store, wet = common.open_store(context), Interval(wet_zone, wet_top, wet_base)
    done = wells.correct_invasion(
        store,
        sxo,
        scenario=scenario,
        wells=well,
        interval=Interval(zone, top, base),
        wet=None if wet == WHOLE_WELL else wet,
        settings=pairs(settings, "--set"),
    )
    if as_json:
        print_json([each.to_json() for each in done])
    else:
        print_table(CHANGES, (astuple(each.outcome) for each in done))
        print("", *(f"{each.outcome.well}: {each.check}" for each in done), sep="\n")
    if figure is not None:
        from rpcore_adapters.views.rock_physics import draw_invasion
        from rpcore_adapters.views.style import save_drawing

        shown = list(store.wells([each.outcome.well for each in done]))
        draw = partial(draw_invasion, shown, done[0].outcome.scenario)
        save_drawing(draw, figure, overwrite=overwrite, size=(8, 5 * len(shown)))


@app.command("rank-plugs")
def rank_plugs(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE",
            help="A table of the plugs' velocities and densities, both dry and saturated.",
        ),
    ],
    column: Annotated[
        list[str] | None,
        option("QUANTITY=HEADING", "The column of a quantity, such as vp_dry or rho_saturated."),
    ] = None,
    unit: Annotated[
        list[str] | None,
        option(
            "QUANTITY=UNIT", "The unit of a quantity, if the file does not state it. Repeatable."
        ),
    ] = None,
    pressure: Annotated[
        float | None, option("MPA", "Use only the rows at this pressure, in MPa.")
    ] = None,
    clay_max: Annotated[
        float | None, option("FRACTION", "Leave out plugs whose clay fraction is above this.")
    ] = None,
    split: Annotated[
        list[str] | None,
        option(
            "QUANTITY=FRACTION",
            "Also rank the plugs on each side of this clay fraction or porosity, as in "
            "porosity=0.15.",
        ),
    ] = None,
    figure: common.Figure = None,
    overwrite: common.Overwrite = False,
    as_json: common.Json = False,
) -> None:
    """Rank the attributes by how well they separate dry from saturated plugs at each pressure."""
    from rpcore_adapters import wells

    try:
        splits = {name: float(value) for name, value in pairs(split, "--split").items()}
    except ValueError:
        raise RpcoreError("--split takes clay or porosity and a fraction: porosity=0.15.") from None
    found = wells.rank_plugs(
        file,
        columns=pairs(column, "--column"),
        units=pairs(unit, "--unit"),
        pressure=pressure,
        clay_max=clay_max,
        splits=splits,
    )
    for message in dict.fromkeys(text for each in found for text in each.ranking.warnings):
        warn(message)
    if figure is not None:
        from rpcore_adapters.views.rock_physics import draw_plugs
        from rpcore_adapters.views.style import save_drawing

        save_drawing(partial(draw_plugs, found), figure, overwrite=overwrite)
    if as_json:
        print_json([asdict(each) for each in found])
        return
    for each in found:
        print_ranking(each.ranking, each.title)
        print(
            f"The fluid term peaks at {each.best_score:.2f} for c = {each.best_c:.3f}, and the "
            f"median dry c is {each.dry_c:.3f}.\n"
        )
