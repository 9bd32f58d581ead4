"""`rpcore fluids`, `models` and `template`: rock physics that needs no well."""

from dataclasses import asdict
from typing import Annotated

import typer

from rpcore_adapters.cli.common import (
    Figure,
    Json,
    Overwrite,
    Settings,
    option,
    pairs,
    print_json,
    print_parameters,
    print_table,
)

app = typer.Typer()


@app.command()
def fluids(
    temperature: Annotated[float | None, option("C", "Temperature, in °C.")] = None,
    pressure: Annotated[float | None, option("MPA", "Pore pressure, in MPa.")] = None,
    depth: Annotated[
        float | None,
        option(
            "M",
            "Vertical depth in m, from which to estimate the temperature or pressure if it is not "
            "given.",
        ),
    ] = None,
    salinity: Annotated[
        float | None, option("PPM", "Brine salinity, in ppm. The default is 50000.")
    ] = None,
    gas_gravity: Annotated[
        float | None, option("G", "Gas gravity, relative to air. The default is 0.6.")
    ] = None,
    api: Annotated[
        float | None, option("DEGREES", "Oil gravity, in degrees API. The default is 35.")
    ] = None,
    gor: Annotated[
        str | None,
        option(
            "L/L",
            "Gas-oil ratio, in litres per litre. Use 0 for dead oil, or max for gas-saturated "
            "oil. The default is 100.",
        ),
    ] = None,
    settings: Settings = None,
    as_json: Json = False,
) -> None:
    """Compute the properties of brine, oil and gas (Batzle-Wang), and of a mixture.

    For a mixture, --set oil_saturation or gas_saturation, and mixing=uniform, patchy or brie.
    """
    from rpcore.pore_fluids import PHASES, fluids_at, new_saturations

    flags = {"temperature": temperature, "pressure": pressure, "salinity": salinity}
    flags |= {"gas_gravity": gas_gravity, "api": api}
    given = [f"{key}={x}" for key, x in {**flags, "gor": gor}.items() if x is not None]
    found = fluids_at(pairs([*given, *(settings or ())], "--set"), depth=depth)
    each = {name: found.phase(name) for name in PHASES}
    if any((saturations := new_saturations(found.values)).values()):
        each["mixture"] = found.mixed(**saturations)
    rows = {
        name: {key: float(getattr(fluid, key)) for key in ("density", "modulus", "velocity")}
        for name, fluid in each.items()
    }
    conditions = {"temperature": float(found.temperature), "pressure": float(found.pressure)}
    conditions |= {key: found.values[key] for key in ("salinity", "gas_gravity", "api", "gor")}
    if as_json:
        print_json({**rows, "conditions": conditions})
        return
    title = (
        "At {temperature:.4g} °C and {pressure:.4g} MPa: brine of {salinity:.0f} ppm, oil of "
        "{api:g} API with {gor:.4g} L/L, gas of gravity {gas_gravity:g}"
    )
    print_table(
        ["Fluid", "Density [g/cm³]", "Modulus [GPa]", "Velocity [m/s]"],
        [(name, *row.values()) for name, row in rows.items()],
        title.format(**conditions),
    )


@app.command()
def models(
    name: Annotated[
        str | None, typer.Argument(metavar="[MODEL]", help="A model whose parameters to show.")
    ] = None,
    as_json: Json = False,
) -> None:
    """List the rock models, or show the parameters of one."""
    from rpcore.plugin.registry import get_registry
    from rpcore_adapters.recipes import describe_model

    registry = get_registry()
    chosen = [registry.rock_model(name)] if name else list(registry.rock_models.values())
    found = [describe_model(model) for model in chosen]
    if as_json:
        print_json(found)
    elif name:
        print(f"{chosen[0].name}: {chosen[0].description}\n")
        print_parameters(found[0]["parameters"])
    else:
        print_table(["Model", "Description"], [(m.name, m.description) for m in chosen])


@app.command()
def template(
    model: Annotated[
        str, typer.Argument(metavar="MODEL", help="The rock model. `rpcore models` lists them.")
    ],
    x: Annotated[str, option("CURVE", "The curve on the horizontal axis.")] = "ip",
    y: Annotated[str, option("CURVE", "The curve on the vertical axis.")] = "vpvs",
    porosity: Annotated[
        list[float] | None, option("FRACTION", "A porosity to mark on the template. Repeatable.")
    ] = None,
    poisson: Annotated[
        list[float] | None, option("RATIO", "Add a guide line at this Poisson's ratio. Repeatable.")
    ] = None,
    settings: Settings = None,
    figure: Figure = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Compute a rock-physics template, with lines for shale, brine sand and saturation."""
    from rpcore.templates import POROSITIES, make_template, poisson_lines

    made = make_template(
        model, x, y, settings=pairs(settings, "--set"), porosities=porosity or POROSITIES
    )
    ratios = poisson or []
    guides = poisson_lines(x, y, ratios)
    if figure is not None:
        from rpcore_adapters.views import plot_poisson_lines, plot_template
        from rpcore_adapters.views.style import save_plot

        save_plot(
            lambda ax: plot_poisson_lines(x, y, ratios, ax=plot_template(made, ax=ax)),
            figure,
            overwrite=overwrite,
        )
    if as_json:
        lines = [asdict(line) for line in (*made.lines, *guides)]
        print_json({"model": made.model, "x": str(made.x), "y": str(made.y), "lines": lines})
    else:
        rows = [(line.label, m.porosity, m.sw, m.x, m.y) for line in made.lines for m in line.marks]
        print_table(["Line", "Porosity", "Sw", made.x.title, made.y.title], rows)
