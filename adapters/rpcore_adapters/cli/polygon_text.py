"""Polygon sets and their scores, as the command line prints them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from rpcore_adapters.cli.common import print_json, print_table

if TYPE_CHECKING:
    from rpcore_adapters.polygons.learning import WellScores
    from rpcore_db import PolygonRecord


def describe(record: PolygonRecord) -> dict[str, Any]:
    stored = {"version": record.version, "well": record.well, "created": record.created.isoformat()}
    return record.document | stored | {"retired": record.retired}


def print_set(record: PolygonRecord, *, vertices: bool = False) -> None:
    from rpcore.classification import PolygonSet

    polygons = PolygonSet.from_json(record.document)
    print(f"{record.name}, version {record.version}, for {record.well or 'the field'}")
    for name, axis in (("x", polygons.x), ("y", polygons.y)):
        print(f"{name}: {axis}" + (f" in {axis.unit}" if axis.unit else ""))
    if polygons.made_from:
        print(f"Made from: {', '.join(polygons.made_from)}")
    if polygons.axes_from:
        print(f"Axes calibrated on: {', '.join(polygons.axes_from)}")
    for what, scale in (("Polygons", polygons.scale), ("Statistics", polygons.statistics_scale)):
        if scale:
            print(f"{what} made for a band {scale}")
    rules = {polygons.find(name): rule for name, rule in polygons.labels.items()}
    rows = [
        (c.name, c.code, c.colour, len(c.polygons), rules.get(c))
        + ((c.statistics.samples, c.statistics.prior) if c.statistics else (None, None))
        for c in polygons.classes
    ]
    print_table(["Class", "Code", "Colour", "Polygons", "Label", "Samples", "Prior"], rows)
    for item in polygons.classes if vertices else ():
        for polygon in item.polygons:
            print(f"{item.name}: " + " ".join(f"{x:.10g},{y:.10g}" for x, y in polygon))


def print_list(records: Sequence[PolygonRecord], *, as_json: bool) -> None:
    from rpcore.classification import PolygonSet

    if as_json:
        print_json([describe(record) for record in records])
        return
    rows = []
    for record in records:
        polygons = PolygonSet.from_json(record.document)
        classes = ", ".join(f"{item.name} ({item.code})" for item in polygons.classes)
        classes = "(retired)" if record.retired else classes
        owner, saved = record.well or "field", f"{record.created:%Y-%m-%d %H:%M}"
        rows.append((record.name, record.version, owner, polygons.x, polygons.y, classes, saved))
    print_table(["Set", "Version", "For", "X", "Y", "Classes", "Saved (UTC)"], rows)


def print_scores(result: WellScores, *, as_json: bool) -> None:
    if as_json:
        print_json(result.to_json())
        return
    scores = result.scores
    rows = [
        (
            name,
            scores.samples[i],
            *counts,
            round(scores.precision[i], 3),
            round(scores.recall[i], 3),
        )
        for i, (name, counts) in enumerate(zip(scores.names, scores.confusion, strict=True))
    ]
    wells = (f"{name} (not a blind test)" if name in result.seen else name for name in result.wells)
    found = [f"As {name}" for name in scores.names]
    columns = ["Label", "Samples", *found, "As none", "Precision", "Recall"]
    where = f", in a band {result.scale}" if result.scale else ""
    print_table(columns, rows, f"Scored on {', '.join(wells)}{where}")
