"""`rpcore polygons`."""

from __future__ import annotations

import re
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from rpcore.errors import RpcoreError, note
from rpcore_adapters.cli import polygon_text as text
from rpcore_adapters.cli.common import (
    Base,
    CubeBand,
    Json,
    Overwrite,
    Top,
    Wells,
    ZoneName,
    open_store,
    pairs,
    print_json,
    print_table,
)

app = typer.Typer()
group = typer.Typer(help="Draw, learn, score and exchange polygon sets.", no_args_is_help=True)
app.add_typer(group, name="polygons")

_AXIS = (
    "The curve on the X axis: a role, mnemonic or calibration, or an output such as "
    "'fluid-term(c=2.2)'."
)
SetName = Annotated[str, typer.Argument(metavar="SET", help="A polygon set's name.")]
ClassName = Annotated[str, typer.Argument(metavar="CLASS", help="A class's name.")]
X = Annotated[str | None, typer.Option("--x", metavar="CURVE", help=_AXIS)]
Y = Annotated[
    str | None,
    typer.Option(
        "--y", metavar="CURVE", help="The curve on the Y axis, given in the same way as --x."
    ),
]
Owner = Annotated[
    str | None,
    typer.Option(
        "--well", metavar="WELL", help="Store the set for this well instead of the whole field."
    ),
]
Version = Annotated[
    int | None, typer.Option(metavar="N", help="Use this version of the set instead of the latest.")
]
Replace = Annotated[
    bool,
    typer.Option("--replace", help="If a set of this name exists, store this as its next version."),
]
LabelRules = Annotated[
    list[str] | None,
    typer.Option(
        "--label",
        metavar="CLASS=RULE",
        help=(
            "A class and the rule that selects its samples, such as 'gas=sw<0.5 and vsh<0.3', "
            "'sand=LITH=30000', 'pay=zone:Hugin', 'oil=scenario:oil and sw<1' or 'shale=rest'. A "
            "sample belongs to the first rule that it meets. Repeatable."
        ),
    ),
]
Priors = Annotated[
    list[str] | None,
    typer.Option(
        "--prior",
        metavar="CLASS=P",
        help=(
            "The prior probability of a class. The default is its share of the samples. Repeatable."
        ),
    ),
]
Scale = Annotated[
    str,
    typer.Option(
        metavar="X,Y",
        help=(
            "For each axis, the file's values divided by rpcore's. Use 1000 for impedance in SI "
            "units."
        ),
    ),
]


def _points(given: str, flag: str, count: int | None = None) -> list[tuple[float, float]]:
    points = []
    for word in re.sub(r"\s*,\s*", ",", given).replace(";", " ").split():
        try:
            x, y = map(float, word.split(","))
        except ValueError:
            raise RpcoreError(
                f"{flag} takes X,Y with decimal points, and '{word[:40]}' is not of that form."
            ) from None
        points.append((x, y))
    if count is not None and len(points) != count:
        raise RpcoreError(f"{flag} takes '{' '.join(['X,Y'] * count)}', and not '{given}'.")
    return points


def _priors(items: list[str] | None) -> dict[str, float]:
    try:
        return {name: float(value) for name, value in pairs(items, "--prior").items()}
    except ValueError:
        raise RpcoreError("--prior takes a class and a fraction, such as gas=0.05.") from None


@group.command()
def add(
    context: typer.Context,
    name: SetName,
    class_name: ClassName,
    vertices: Annotated[
        str,
        typer.Option(
            metavar='"X,Y X,Y X,Y ..."', help="The polygon's vertices, in order around its outline."
        ),
    ],
    x: X = None,
    y: Y = None,
    colour: Annotated[
        str | None, typer.Option(metavar="#RRGGBB", help="The colour of the class.")
    ] = None,
    well: Owner = None,
) -> None:
    """Add a polygon to a class. A new set needs --x and --y, and a new class is put last."""
    from rpcore.classification.geometry import checked_polygon
    from rpcore_adapters.polygons import add_polygon

    polygon = checked_polygon(_points(vertices, "--vertices"))  # before a database is made
    store = open_store(context, create=True)
    text.print_set(
        add_polygon(store, name, class_name, polygon, x=x, y=y, colour=colour, well=well)
    )


@group.command("list")
def list_sets(
    context: typer.Context,
    retired: Annotated[
        bool, typer.Option("--retired", help="List the retired sets instead.")
    ] = False,
    as_json: Json = False,
) -> None:
    """List the latest version of each set."""
    text.print_list(open_store(context).polygon_sets(retired=retired), as_json=as_json)


@group.command()
def show(
    context: typer.Context, name: SetName, version: Version = None, as_json: Json = False
) -> None:
    """Show a set's axes, classes and vertices."""
    record = open_store(context).polygon_set(name, version=version)
    if as_json:
        print_json(text.describe(record))
    else:
        text.print_set(record, vertices=True)


@group.command()
def history(context: typer.Context, name: SetName, as_json: Json = False) -> None:
    """List every version of a set, oldest first."""
    text.print_list(open_store(context).polygon_set_history(name), as_json=as_json)


@group.command()
def remove(context: typer.Context, name: SetName, class_name: ClassName) -> None:
    """Remove a class and store the result as a new version. The other classes keep their codes."""
    from rpcore_adapters.polygons import edit_polygon_set

    text.print_set(edit_polygon_set(open_store(context), name, lambda s: s.without(class_name)))


@group.command()
def retire(context: typer.Context, name: SetName) -> None:
    """Take a set out of use. Its history is kept, and `restore` brings it back."""
    record = open_store(context).retire_polygon_set(name)
    print(
        f"Retired {record.name}. To bring it back, run "
        f'`rpcore polygons restore "{record.name}" {record.version - 1}`.'
    )


@group.command()
def order(
    context: typer.Context,
    name: SetName,
    classes: Annotated[
        list[str],
        typer.Argument(metavar="CLASS...", help="The classes to put first, in order of priority."),
    ],
) -> None:
    """Set which class takes priority where polygons overlap. The class codes do not change."""
    from rpcore_adapters.polygons import edit_polygon_set

    text.print_set(edit_polygon_set(open_store(context), name, lambda s: s.ordered(classes)))


@group.command()
def restore(
    context: typer.Context,
    name: SetName,
    version: Annotated[
        int,
        typer.Argument(
            metavar="VERSION", help="The version to restore. `rpcore polygons history` lists them."
        ),
    ],
) -> None:
    """Store an earlier version again, as the latest."""
    from rpcore_adapters.polygons import load_polygon_set, save_polygon_set

    store = open_store(context)
    text.print_set(save_polygon_set(store, load_polygon_set(store, name, version=version)))


@group.command("import")
def import_set(
    context: typer.Context,
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE",
            help="The file to read: rpcore's JSON, GeoJSON or an OpendTect crossplot selection.",
        ),
    ],
    name: Annotated[
        str | None,
        typer.Option(metavar="SET", help="A name for the set, instead of the one in the file."),
    ] = None,
    x: X = None,
    y: Y = None,
    scale: Scale = "1,1",
    well: Owner = None,
    replace: Replace = False,
) -> None:
    """Import a set from a file. Give --x and --y unless rpcore wrote it as JSON or GeoJSON."""
    from rpcore_adapters.polygons import read_polygon_set
    from rpcore_adapters.polygons.storage import resolve_axis, save_new_polygon_set

    (factors,), store = _points(scale, "--scale", 1), open_store(context, create=True)
    across, up = (None if axis is None else resolve_axis(store, axis) for axis in (x, y))
    found = read_polygon_set(file, name=name, x=across, y=up, scale=factors)
    text.print_set(save_new_polygon_set(store, found, well=well, supersede=replace), vertices=True)


@group.command()
def export(
    context: typer.Context,
    name: SetName,
    output: Annotated[
        Path,
        typer.Option(
            metavar="FILE", help="The file to write: .json, .geojson, or .txt for OpendTect."
        ),
    ],
    format: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help=(
                "The format to write: rpcore, geojson or opendtect. By default the file's suffix "
                "decides."
            ),
        ),
    ] = None,
    version: Version = None,
    x_name: Annotated[str | None, typer.Option(help="The X axis's name in OpendTect.")] = None,
    y_name: Annotated[str | None, typer.Option(help="The Y axis's name in OpendTect.")] = None,
    scale: Scale = "1,1",
    clip: Annotated[
        str | None,
        typer.Option(
            metavar='"X,Y X,Y"',
            help="Trim the polygons to OpendTect's crossplot, given by two opposite corners.",
        ),
    ] = None,
    overwrite: Overwrite = False,
) -> None:
    """Write a set to a file."""
    from rpcore_adapters.polygons import load_polygon_set, write_polygon_set

    store, corners = open_store(context), _points(clip, "--clip", 2) if clip else None
    write_polygon_set(
        load_polygon_set(store, name, version=version),
        output,
        format=format,
        names=(x_name, y_name),
        scale=_points(scale, "--scale", 1)[0],
        clip=(corners[0], corners[1]) if corners else None,
        overwrite=overwrite,
        inputs=[store.path] if store.path else [],
    )
    note(f"Wrote {output}.")


@group.command()
def propose(
    context: typer.Context,
    name: SetName,
    x: Annotated[str, typer.Option("--x", metavar="CURVE", help=_AXIS)],
    y: Annotated[
        str,
        typer.Option(
            "--y", metavar="CURVE", help="The curve on the Y axis, given in the same way as --x."
        ),
    ],
    labels: LabelRules = None,
    well: Wells = None,
    zone: ZoneName = None,
    top: Top = None,
    base: Base = None,
    priors: Priors = None,
    coverage: Annotated[
        float,
        typer.Option(help="The largest fraction of each class that its polygons may enclose."),
    ] = 0.99,
    band: CubeBand = None,
    replace: Replace = False,
) -> None:
    """Learn polygons and class statistics from labelled samples, and store them."""
    from rpcore.logs import Interval
    from rpcore_adapters.polygons import propose_polygon_set
    from rpcore_adapters.polygons.storage import save_new_polygon_set

    store = open_store(context)
    proposed = propose_polygon_set(
        store,
        name,
        x=x,
        y=y,
        labels=pairs(labels, "--label"),
        wells=well,
        interval=Interval(zone, top, base),
        priors=_priors(priors),
        coverage=coverage,
        band=band,
    )
    text.print_set(save_new_polygon_set(store, proposed, supersede=replace))


@group.command()
def learn(
    context: typer.Context,
    name: SetName,
    labels: LabelRules = None,
    well: Wells = None,
    zone: ZoneName = None,
    top: Top = None,
    base: Base = None,
    priors: Priors = None,
    band: CubeBand = None,
) -> None:
    """Estimate the class statistics and priors that `class-probability` needs."""
    from rpcore.classification import PolygonSet
    from rpcore.logs import Interval
    from rpcore_adapters.polygons import edit_polygon_set, learn_statistics

    store, interval = open_store(context), Interval(zone, top, base)

    def learnt(old: PolygonSet) -> PolygonSet:
        rules, given = pairs(labels, "--label"), _priors(priors)
        return learn_statistics(
            store, old, labels=rules, wells=well, interval=interval, priors=given, band=band
        )

    text.print_set(edit_polygon_set(store, name, learnt))


@group.command()
def score(
    context: typer.Context,
    name: SetName,
    labels: LabelRules = None,
    well: Wells = None,
    zone: ZoneName = None,
    top: Top = None,
    base: Base = None,
    bayes: Annotated[
        bool,
        typer.Option(
            "--bayes",
            help="Score the most likely class, from the class statistics, instead of the polygons.",
        ),
    ] = False,
    band: CubeBand = None,
    as_json: Json = False,
) -> None:
    """Score a set against labels, on the wells that it was not made from."""
    from rpcore.logs import Interval
    from rpcore_adapters.polygons import load_polygon_set, score_polygon_set

    store = open_store(context)
    result = score_polygon_set(
        store,
        load_polygon_set(store, name),
        labels=pairs(labels, "--label"),
        wells=well,
        interval=Interval(zone, top, base),
        bayes=bayes,
        band=band,
    )
    text.print_scores(result, as_json=as_json)


@group.command()
def thickness(
    context: typer.Context,
    name: SetName,
    well: Wells = None,
    zone: ZoneName = None,
    top: Top = None,
    base: Base = None,
    scenario: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="Use the logs of this fluid-substitution scenario instead of the in-situ logs.",
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """Compute the net thickness of each class in each well."""
    from rpcore.logs import Interval
    from rpcore_adapters.polygons import load_polygon_set, net_thickness
    from rpcore_adapters.wells.each_well import each_well

    store, interval = open_store(context), Interval(zone, top, base)
    polygons = load_polygon_set(store, name)
    found = each_well(
        store, well, lambda w: net_thickness(w, polygons, interval=interval, scenario=scenario)
    )
    rows = [asdict(row) for each in found.values() for row in each]
    if as_json:
        print_json(rows)
    else:
        columns = ["Well", "Class", "Code", "Along hole (m)", "Vertical (m)"]
        print_table(columns, [list(row.values()) for row in rows])
