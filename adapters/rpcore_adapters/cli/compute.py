"""`rpcore attributes` and `rpcore compute`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rpcore.errors import RpcoreError
from rpcore_adapters.cli import common, jobs, recorded, stacks, volumes
from rpcore_adapters.cli.common import option
from rpcore_adapters.cli.layouts import LayoutFlags, layouts, with_layout_options

if TYPE_CHECKING:
    from rpcore.plugin.attribute import Attribute

DepthUnit = Annotated[
    str | None,
    option(
        "m|ft", "The unit in which to write depths in a log file. The default is m.", "--depth-unit"
    ),
]

app = typer.Typer()
app.add_typer(volumes.app)


@app.command()
def attributes(
    name: Annotated[
        str | None, typer.Argument(metavar="[ATTRIBUTE]", help="An attribute to describe in full.")
    ] = None,
    json: common.Json = False,
) -> None:
    """List the attributes, or show the inputs, parameters and outputs of one."""
    from rpcore.plugin.registry import get_registry
    from rpcore_adapters.recipes import describe_attribute

    registry = get_registry()
    chosen = [registry.attribute(name)] if name else list(registry.attributes.values())
    if json:
        common.print_json([describe_attribute(attribute) for attribute in chosen])
    elif name:
        _show(chosen[0])
    else:
        rows = [(a.name, " + ".join(a.inputs[0].role_names), a.description) for a in chosen]
        common.print_table(["Attribute", "Default inputs", "Description"], rows)


def _show(attribute: Attribute) -> None:
    from rpcore_adapters.recipes import describe_parameter

    print(f"{attribute.name}: {attribute.description}\n")
    sets = [
        (s.name, " + ".join(s.role_names), type(s.context).__name__.lower())
        for s in attribute.inputs
    ]
    common.print_table(["Input set", "Roles", "Context"], sets)
    if settings := attribute.settings():
        print()
        common.print_parameters(map(describe_parameter, settings))
    print()
    common.print_table(
        ["Output", "Label", "Unit"], [(o.name, o.label, o.unit) for o in attribute.outputs]
    )


@app.command()
@with_layout_options
def compute(
    context: typer.Context,
    attribute: Annotated[
        str,
        typer.Argument(
            metavar="ATTRIBUTE", help="The attribute to compute. `rpcore attributes` lists them."
        ),
    ],
    output: Annotated[
        list[str],
        option(
            "[OUTPUT=]PATH",
            "The .sgy, .csv or .las file to write. Put OUTPUT= first to choose one of the "
            "attribute's outputs. Repeatable.",
            "--output",
        ),
    ],
    well: Annotated[str | None, option("WELL", "Compute on this well's logs.", "--well")] = None,
    inputs: common.Inputs = None,
    stack: stacks.Stacks = None,
    polarity: stacks.Polarity = "normal",
    scale: recorded.AmplitudeScale = 1.0,
    unit: common.Units = None,
    calibration: Annotated[
        str | None,
        option("NAME", "Take the parameters from this stored calibration.", "--calibration"),
    ] = None,
    settings: common.Settings = None,
    target_units: Annotated[
        bool,
        typer.Option(
            "--target-units",
            help="Convert the result to an estimate of the calibration's target, such as Sw.",
        ),
    ] = False,
    input_set: Annotated[
        str | None, option("NAME", "Use this set of inputs, such as ip-is.", "--input-set")
    ] = None,
    scenario: Annotated[
        str | None,
        option("NAME", "Use the well's logs from this fluid-substitution scenario.", "--scenario"),
    ] = None,
    depth_unit: DepthUnit = None,
    overwrite: common.Overwrite = False,
    null: jobs.Null = None,
    inlines: jobs.Inlines = None,
    crosslines: jobs.Crosslines = None,
    z_range: jobs.ZRange = None,
    threads: jobs.Threads = None,
    scheduler: jobs.Scheduler = None,
    resume: jobs.Resume = False,
    *,
    stated: LayoutFlags,
) -> None:
    """Compute an attribute on a well's logs or on SEG-Y volumes."""
    from rpcore_adapters.recipes import make_recipe

    cropping = {"inlines": inlines, "crosslines": crosslines, "z_range": z_range}
    running = {"threads": threads, "scheduler": scheduler, "resume": resume or None}
    if (well is None) == (not (inputs or stack)):
        raise RpcoreError("Give either --well WELL or --input ROLE=FILE.sgy, and not both.")
    from_stacks, angles = recorded.stack_inputs(attribute, stack, polarity, scale, stated)
    if well is None:
        _refuse({"scenario": scenario, "depth_unit": depth_unit}, "--well")
    else:
        _refuse({"unit": unit, "null": null, **stated, **cropping, **running}, "--input")

    store = cache(lambda: common.open_store(context))
    recipe = make_recipe(
        attribute,
        {**angles, **common.pairs(settings, "--set")},
        store=store,
        calibration=calibration,
        target_units=target_units,
        input_set=input_set,
    )
    outputs = _outputs(output, recipe.attribute)
    if well is not None:
        from rpcore_adapters.wells import export_log

        export_log(
            store(),
            recipe,
            well,
            outputs,
            scenario=scenario,
            overwrite=overwrite,
            depth_unit=depth_unit or "m",
        )
    else:
        from rpcore_adapters.seismic import Crop, compute_volume

        given = common.by_role(inputs, "--input")
        files = {role: Path(path).expanduser() for role, path in given.items()}
        if twice := files.keys() & from_stacks.keys():
            raise RpcoreError(f"--stack gives {min(twice)} already. Leave it out of --input.")
        files |= from_stacks
        with volumes.progress_bar(recipe.attribute.name) as progress:
            compute_volume(
                recipe,
                files,
                outputs,
                units=common.by_role(unit, "--unit"),
                layout=layouts(files, stated),
                null=null or 0.0,
                overwrite=overwrite,
                progress=progress,
                threads=threads,
                scheduler=scheduler,
                resume=resume,
                crop=Crop(inlines=inlines, crosslines=crosslines, z=z_range),
            )
    for path in dict.fromkeys(outputs.values()):
        print(f"Wrote {path}")


def _refuse(options: dict[str, Any], needs: str) -> None:
    for name, value in options.items():
        if value not in (None, []):
            raise RpcoreError(f"--{name.replace('_', '-')} goes only with {needs}. Leave it out.")


def _outputs(items: Sequence[str], attribute: Attribute) -> dict[str | None, Path]:
    """Read `[OUTPUT=]PATH`. What precedes `=` is an output's name if it could be one."""
    from rpcore.plugin.attribute import plain_name

    parameters = {parameter.name for parameter in attribute.settings()}
    parameters -= {plain_name(output.name) for output in attribute.outputs}
    outputs: dict[str | None, Path] = {}
    for item in items:
        head, equals, path = item.partition("=")
        name = None
        # chi=20.sgy and eei_chi=20.sgy are file names, and a misspelt output is not.
        names_value = any(f"_{plain_name(head)}".endswith(f"_{key}") for key in parameters)
        is_output = plain_name(head) in (plain_name(output.name) for output in attribute.outputs)
        if equals and re.fullmatch(r"[\w-]+", head) and (is_output or not names_value):
            try:
                name = attribute.output(head).name
            except RpcoreError as error:
                raise RpcoreError(
                    f"{error} If all of that is a file name, write ./{item}"
                ) from None
        if name in outputs:
            raise RpcoreError(
                f"--output gives {name or 'a path with no name'} twice. "
                "Name each output once, as OUTPUT=PATH."
            )
        outputs[name] = Path(path if name else item).expanduser()
    return outputs
