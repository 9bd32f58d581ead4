"""`rpcore derive`, `substitute`, `core-c` and `rank`: rock physics on the project."""

from dataclasses import asdict, astuple
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rpcore.errors import warn
from rpcore_adapters.cli.common import (
    Base,
    Figure,
    Json,
    Overwrite,
    Scenarios,
    Settings,
    Top,
    Wells,
    ZoneName,
    by_role,
    open_store,
    option,
    pairs,
    print_json,
    print_table,
)

if TYPE_CHECKING:
    from rpcore.ranking import Ranking

app = typer.Typer()

CHANGES = (
    *("Well", "Scenario", "Substituted", "Unchanged", "Impossible", "Undefined"),
    *("Mean ΔVp [m/s]", "ΔVs [m/s]", "Δρ [g/cm³]"),
)


@app.command()
def derive(
    context: typer.Context,
    what: Annotated[
        str | None,
        typer.Argument(
            metavar="[LOG]",
            help="The log to derive: shale-volume, porosity, sw, shear, or one from a plugin.",
        ),
    ] = None,
    method: Annotated[
        str | None, option("NAME", "The method to use, from those listed above.")
    ] = None,
    well: Wells = None,
    settings: Settings = None,
    curve: Annotated[
        list[str] | None,
        option(
            "ROLE=MNEMONIC",
            "Use this curve for an input role, instead of the usual one. Repeatable.",
        ),
    ] = None,
    zone: ZoneName = None,
    top: Top = None,
    base: Base = None,
    as_json: Json = False,
) -> None:
    """Estimate a log that a well lacks, and store it beside the measured ones.

    \b
    shale-volume  linear, larionov-tertiary, larionov-older, stieber, clavier
                  --set gr_clean, gr_shale (else from the zone or depths given)
    porosity      density; --set mineral_density, fluid_density, shale_density
    sw            archie, wet; --set rw, a, m, n
    shear         mudrock, greenberg-castagna; --set lithology

    Without LOG, this lists every installed method, those of plugins included.
    """
    from rpcore.logs import Interval
    from rpcore.plugin.parameters import describe
    from rpcore_adapters import wells

    if what is None:
        _list_derivations(as_json)
        return
    chosen = [f"method={method}"] if method else []
    made = wells.derive(
        open_store(context),
        what,
        wells=well,
        settings=pairs([*chosen, *(settings or ())], "--set"),
        curves=by_role(curve, "--curve"),
        interval=Interval(zone, top, base),
    )
    if as_json:
        print_json(
            [{"well": w, "curve": x.mnemonic, **(x.derivation or {})} for w, x in made.items()]
        )
        return
    for name, log in made.items():
        constants = {k: x for k, x in (log.derivation or {}).items() if not isinstance(x, dict)}
        print(f"{name}: stored {log.mnemonic}, {log.origin} ({describe(constants)}).")


def _list_derivations(as_json: bool) -> None:
    from rpcore import get_registry
    from rpcore_adapters.recipes import describe_derivation

    methods = [describe_derivation(d) for d in get_registry().derivations.values()]
    if as_json:
        print_json(methods)
        return
    rows = [
        (m["log"], m["method"], m["description"], ", ".join(p["name"] for p in m["parameters"]))
        for m in methods
    ]
    print_table(["Log", "Method", "Description", "--set"], rows)


@app.command()
def substitute(
    context: typer.Context,
    scenario: Annotated[
        str,
        typer.Argument(
            metavar="SCENARIO",
            help="The scenario to create: brine, oil, gas, or a name of your own.",
        ),
    ],
    well: Wells = None,
    zone: ZoneName = None,
    top: Top = None,
    base: Base = None,
    settings: Settings = None,
    as_json: Json = False,
) -> None:
    """Substitute the pore fluid in the wells' sands (Gassmann), and store the logs as a scenario.

    The scenarios oil and gas are at Sw = 0.2, unless oil_saturation or gas_saturation is set.
    Where a well holds hydrocarbon now, say which with --set hydrocarbon=oil or gas.
    `rpcore attributes fluid-substitution` lists the fluid, mineral and cut-off settings.
    """
    from rpcore.logs import Interval
    from rpcore_adapters import wells

    outcomes = wells.substitute(
        open_store(context),
        scenario,
        wells=well,
        settings=pairs(settings, "--set"),
        interval=Interval(zone, top, base),
    )
    if as_json:
        print_json([asdict(outcome) for outcome in outcomes])
        return
    print_table(CHANGES, map(astuple, outcomes))


@app.command("core-c")
def core_c(
    context: typer.Context,
    file: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="A table of velocities measured on dry core plugs."),
    ],
    column: Annotated[
        list[str] | None,
        option(
            "QUANTITY=HEADING",
            "The heading of the column that holds vp, vs, clay, porosity or pressure. Repeatable.",
        ),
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
    name: Annotated[
        str | None, typer.Option(help="The name to store the calibration under.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Find the dry-rock c from core, and store it as a calibration of fluid-term."""
    from rpcore_adapters.cli.calibration_text import print_results
    from rpcore_adapters.wells import calibrate_on_core

    record = calibrate_on_core(
        open_store(context, create=True),
        file,
        columns=pairs(column, "--column"),
        units=pairs(unit, "--unit"),
        pressure=pressure,
        clay_max=clay_max,
        name=name,
    )
    print_results([record], as_json=as_json)


@app.command()
def rank(
    context: typer.Context,
    well: Wells = None,
    zone: ZoneName = None,
    top: Top = None,
    base: Base = None,
    scenario: Scenarios = None,
    hydrocarbon_zone: Annotated[
        str | None,
        option(
            "ZONE",
            "Label the samples in this zone as hydrocarbon, instead of labelling by Sw. It needs "
            "--wet-zone.",
        ),
    ] = None,
    wet_zone: Annotated[
        str | None,
        option("ZONE", "Label the samples in this zone as wet. It needs --hydrocarbon-zone."),
    ] = None,
    sw_max: Annotated[
        float, option("SW", "The highest water saturation that counts as hydrocarbon.")
    ] = 0.5,
    sw_min: Annotated[float, option("SW", "The lowest water saturation that counts as wet.")] = 0.9,
    vsh_max: Annotated[
        float | None, option("VSH", "Leave out samples whose shale volume is above this fraction.")
    ] = None,
    by: Annotated[
        str,
        option(
            "coefficient|roc",
            "Sort by the indicator coefficient, or by the area under the ROC curve.",
        ),
    ] = "coefficient",
    figure: Figure = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Rank the attributes and calibrations by how well they separate hydrocarbon from wet rock."""
    from rpcore.logs import Interval
    from rpcore_adapters.wells import rank_indicators

    ranking = rank_indicators(
        open_store(context),
        wells=well,
        interval=Interval(zone, top, base),
        scenarios=scenario or (),
        hydrocarbon_zone=hydrocarbon_zone,
        wet_zone=wet_zone,
        sw_max=sw_max,
        sw_min=sw_min,
        vsh_max=vsh_max,
        by=by,
    )
    for message in ranking.warnings:
        warn(message)
    if figure is not None:
        from rpcore_adapters.views import plot_ranking
        from rpcore_adapters.views.style import save_plot

        save_plot(lambda ax: plot_ranking(ranking, ax=ax), figure, overwrite=overwrite, size=(9, 5))
    if as_json:
        print_json(asdict(ranking))
        return
    title = f"{ranking.hydrocarbon} against {ranking.wet} samples ({ranking.labels})"
    print_ranking(ranking, title)


def print_ranking(ranking: "Ranking", title: str) -> None:
    rows = [
        (
            x.name + " *" * x.fitted_here,
            f"{x.coefficient:.2f}",
            f"{x.roc_area:.3f}",
            x.direction,
            f"{x.r:.2f}",
        )
        for x in ranking.indicators
    ]
    print_table(["Indicator", "Coefficient", "ROC area", "Hydrocarbon reads", "r"], rows, title)
    if any(x.fitted_here for x in ranking.indicators):
        print("* Fitted on some of these samples, so its score is too optimistic.")
    if ranking.chance is not None:
        print(f"By chance, the best of these could reach r = {ranking.chance:.2f}.")
