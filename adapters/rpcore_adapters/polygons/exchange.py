"""Read and write polygon sets as rpcore's JSON, GeoJSON and OpendTect's selections."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

from rpcore.classification.axes import same_axis
from rpcore.classification.geometry import Polygon
from rpcore.classification.polygons import PolygonSet
from rpcore.curves import CurveRef, parse_curve
from rpcore.errors import RpcoreError, argument, note, unknown, warn
from rpcore_adapters.files import PathLike, atomic_output
from rpcore_adapters.formats import read_text
from rpcore_adapters.formats.polygon_documents import parse_json, reading
from rpcore_adapters.polygons import geojson, opendtect_selections
from rpcore_adapters.polygons.storage import check_scale

Pair: TypeAlias = tuple[float, float]

FORMATS = {".json": "rpcore", ".geojson": "geojson", ".txt": "opendtect"}
_UNSCALED = (1.0, 1.0)


def read_polygon_set(
    path: PathLike,
    *,
    name: str | None = None,
    x: str | CurveRef | None = None,
    y: str | CurveRef | None = None,
    scale: Pair = _UNSCALED,
) -> PolygonSet:
    """Read a polygon set from rpcore's JSON, GeoJSON or an OpendTect crossplot selection.

    Parameters
    ----------
    path : path-like
        The file. Its format is detected from its content.
    name : str, optional
        A name for the set, instead of the one in the file.
    x, y : str or CurveRef, optional
        The curves on the two axes, if the file does not identify them.
    scale : (float, float), optional
        For each axis, the file's values divided by rpcore's. For impedance in SI units it is 1000.

    Returns
    -------
    PolygonSet
        The set. It is not stored until you call `save_polygon_set`.

    Raises
    ------
    RpcoreError
        If the format is not recognised, the axes are unknown, or the file holds no classes.

    Examples
    --------
    >>> from rpcore_adapters.polygons import read_polygon_set
    >>> read_polygon_set("facies.geojson", x="ip", y="vpvs")  # doctest: +SKIP
    """
    file, axes = Path(path), [None if axis is None else parse_curve(axis) for axis in (x, y)]
    _check_factors(scale)
    with reading(file):
        text = read_text(file).lstrip()
        if text.lower().startswith("dtect"):
            names = " and ".join(f"'{n}'" for n in opendtect_selections.selection_axes(text))
            empty = _on_axes(None, file, axes, f"names its axes {names}, without units")
            found = opendtect_selections.parse_selections(text, empty)
        elif not text.startswith("{"):
            raise RpcoreError(
                "It is neither JSON, which starts with "
                "'{', nor an OpendTect file, which starts with 'dTect'."
            )
        elif "type" in (data := parse_json(text)):
            empty = _on_axes(geojson.geojson_axes(data), file, axes, "does not name its axes")
            found = geojson.parse_geojson(data, empty)
        else:
            found = _on_axes(PolygonSet.from_json(data), file, axes, "")
        if not found.classes:
            raise RpcoreError("It holds no classes.")
    if scale != _UNSCALED:
        found = _reshaped(found, lambda p: [tuple((a / scale[0], b / scale[1]) for a, b in p)])
    check_scale(found, [v for item in found.classes for p in item.polygons for v in p])
    return replace(found, name=name or found.name)


def write_polygon_set(
    polygon_set: PolygonSet,
    path: PathLike,
    *,
    format: str | None = None,
    names: tuple[str | None, str | None] = (None, None),
    scale: Pair = _UNSCALED,
    clip: tuple[Pair, Pair] | None = None,
    overwrite: bool = False,
    inputs: Iterable[PathLike] = (),
) -> None:
    """Write a polygon set as rpcore's JSON, GeoJSON or an OpendTect crossplot selection.

    Parameters
    ----------
    polygon_set : PolygonSet
        The polygon set.
    path : path-like
        The file to write.
    format : str, optional
        "rpcore", "geojson" or "opendtect". By default the file's suffix decides.
    names : (str, str), optional
        For OpendTect only: the names of the axes of its crossplot.
    scale : (float, float), optional
        For OpendTect only: for each axis, the file's values divided by rpcore's.
    clip : pair of (float, float), optional
        For OpendTect only: two opposite corners of its crossplot, in its own units.
    overwrite : bool, default False
        Replace an output file that already exists.
    inputs : iterable of path-like, optional
        Files that must not be overwritten, even with `overwrite`.

    Raises
    ------
    RpcoreError
        If the format is unknown, an option does not apply to it, or the file cannot be written.

    Examples
    --------
    >>> from rpcore_adapters.polygons import write_polygon_set
    >>> write_polygon_set(facies, "facies.geojson")  # doctest: +SKIP
    """
    format = format or FORMATS.get(Path(path).suffix.lower())
    if format is None:
        raise RpcoreError(
            f"Cannot tell which format to write. End the name {path} with {', '.join(FORMATS)}, "
            f"or give {argument('format')}."
        )
    if format not in FORMATS.values():
        raise RpcoreError(unknown("format", format, FORMATS.values()))
    if format == "opendtect":
        x_name, y_name = names[0] or str(polygon_set.x), names[1] or str(polygon_set.y)
        fitted = _for_opendtect(polygon_set, scale, clip)
        text = opendtect_selections.format_selections(fitted, x_name, y_name)
    elif any(names) or scale != _UNSCALED or clip is not None:
        raise RpcoreError(
            f"{argument('names', '--x-name, --y-name')}, {argument('scale')} and "
            f"{argument('clip')} are only for OpendTect's format."
        )
    else:
        data = geojson.to_geojson(polygon_set) if format == "geojson" else polygon_set.to_json()
        text = json.dumps(data, indent=1) + "\n"
    with atomic_output(path, overwrite=overwrite, inputs=inputs) as partial:
        partial.write_text(text, encoding="utf-8")


def _on_axes(
    own: PolygonSet | None, file: Path, given: list[CurveRef | None], lack: str
) -> PolygonSet:
    x, y = given
    if own is None:
        if x is None or y is None:
            raise RpcoreError(
                f"It {lack}. Say what they are with {argument('x')} and {argument('y')}, such as "
                f"{argument('x', value='ip')} and {argument('y', value='vpvs')}, and add "
                f"{argument('scale')} if its units are not rpcore's."
            )
        return PolygonSet(file.stem, x, y)
    for name, stated, axis in (("x", own.x, x), ("y", own.y, y)):
        if axis is not None and not same_axis(stated, axis):
            raise RpcoreError(
                f"It was drawn on {stated}, and not on {axis}. Leave out {argument(name)}."
            )
    return own


def _check_factors(scale: Pair) -> None:
    if not all(math.isfinite(factor) and factor > 0 for factor in scale):
        raise RpcoreError(f"{argument('scale')} takes two factors above zero, such as 1000,1.")


def _reshaped(polygon_set: PolygonSet, change: Callable[[Polygon], list[Polygon]]) -> PolygonSet:
    """The set with other polygons, and without the statistics, which no longer fit them."""
    classes = (
        replace(c, polygons=tuple(new for p in c.polygons for new in change(p)), statistics=None)
        for c in polygon_set.classes
    )
    return replace(polygon_set, classes=tuple(classes))


def _for_opendtect(
    polygon_set: PolygonSet, scale: Pair, clip: tuple[Pair, Pair] | None
) -> PolygonSet:
    import shapely

    _check_factors(scale)
    scaled = _reshaped(polygon_set, lambda p: [tuple((x * scale[0], y * scale[1]) for x, y in p)])
    if clip is None:
        note(
            f"OpendTect drops an area that reaches outside its plot. Use {argument('clip')} to "
            "trim the polygons to the plot."
        )
        return scaled
    plot = shapely.box(*clip[0], *clip[1])

    def trimmed(polygon: Polygon) -> list[Polygon]:
        parts = shapely.get_parts(shapely.Polygon(polygon).intersection(plot))
        return [tuple(part.exterior.coords) for part in parts if part.area > 0]

    clipped = _reshaped(scaled, trimmed)
    for before, after in zip(scaled.classes, clipped.classes, strict=True):
        if before.polygons and not after.polygons:
            warn(f"All of '{before.name}' lies outside {argument('clip')}, so its group is empty.")
    return clipped
