"""Store polygon sets. Every change is stored as a new version."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from rpcore.classification.axes import input_sets, same_axis
from rpcore.classification.polygons import PolygonSet
from rpcore.curves import CurveRef
from rpcore.errors import RpcoreError, argument, unknown, warn
from rpcore.plugin.registry import get_registry
from rpcore.well import name_key
from rpcore_adapters.recipes import calibration_wells, resolve_curve
from rpcore_adapters.recipes import load_polygon_set as load_polygon_set

if TYPE_CHECKING:
    from rpcore_db import PolygonRecord, Store


def latest_record(store: Store, name: str) -> PolygonRecord | None:
    return next((r for r in store.polygon_sets() if name_key(r.name) == name_key(name)), None)


def save_polygon_set(
    store: Store, polygon_set: PolygonSet, *, well: str | None = None
) -> PolygonRecord:
    """Store a polygon set as its next version. Earlier versions are kept.

    Parameters
    ----------
    store : Store
        The project database.
    polygon_set : PolygonSet
        The polygon set.
    well : str, optional
        The well that the set belongs to. By default a set keeps its well, and a new set belongs to
        the whole field.

    Returns
    -------
    PolygonRecord
        The stored version.

    Raises
    ------
    RpcoreError
        If there is no such well, or the axes cannot be computed together.

    Examples
    --------
    >>> from rpcore_adapters.polygons import read_polygon_set, save_polygon_set
    >>> save_polygon_set(store, read_polygon_set("facies.json")).version  # doctest: +SKIP
    """
    input_sets(polygon_set.x, polygon_set.y)  # refuses axes that `classify` could not compute
    with store.transaction():
        latest = latest_record(store, polygon_set.name)
        polygon_set = with_axis_wells(store, polygon_set)
        if well is not None:
            polygon_set = polygon_set.seen_on([store.well(well).name])
        elif latest is not None and latest.well is not None and store.has_well(latest.well):
            well = latest.well
        return store.add_polygon_set(polygon_set.name, polygon_set.to_json(), well=well)


def with_axis_wells(store: Store, polygon_set: PolygonSet) -> PolygonSet:
    """The set, naming the wells of the stored calibrations that gave its axes."""
    found = (w for axis in (polygon_set.x, polygon_set.y) for w in calibration_wells(store, axis))
    return replace(polygon_set, axes_from=tuple(dict.fromkeys([*polygon_set.axes_from, *found])))


def edit_polygon_set(
    store: Store, name: str, edit: Callable[[PolygonSet], PolygonSet]
) -> PolygonRecord:
    """Change the latest version of a polygon set, and store the result as a new version.

    No other process can write to the project between the read and the write.

    Parameters
    ----------
    store : Store
        The project database.
    name : str
        The set's name.
    edit : callable
        A function that takes the `PolygonSet` and returns the changed set.

    Returns
    -------
    PolygonRecord
        The stored version.

    Raises
    ------
    RpcoreError
        If there is no such set.

    Examples
    --------
    >>> from rpcore_adapters.polygons import edit_polygon_set
    >>> edit_polygon_set(store, "facies", lambda old: old.with_class("oil"))  # doctest: +SKIP
    """
    with store.transaction():
        return save_polygon_set(store, edit(PolygonSet.from_json(store.polygon_set(name).document)))


def save_new_polygon_set(
    store: Store, polygon_set: PolygonSet, *, well: str | None = None, supersede: bool = False
) -> PolygonRecord:
    """Store a set that owes nothing to any other of its name, which it follows only if asked."""
    with store.transaction():
        if not supersede and latest_record(store, polygon_set.name) is not None:
            raise RpcoreError(
                f"There is a polygon set '{polygon_set.name}' already. Choose another name, or "
                "store this as its next version with "
                f"{argument('supersede=True', '--replace')}."
            )
        return save_polygon_set(store, polygon_set, well=well)


def add_polygon(
    store: Store,
    name: str,
    class_name: str,
    vertices: Sequence[Sequence[float]],
    *,
    x: str | CurveRef | None = None,
    y: str | CurveRef | None = None,
    colour: str | None = None,
    well: str | None = None,
) -> PolygonRecord:
    """Add a polygon to a class, creating the class and the set if they are new.

    Parameters
    ----------
    store : Store
        The project database.
    name, class_name : str
        The names of the set and of the class.
    vertices : sequence
        The polygon's (x, y) vertices, in rpcore's units.
    x, y : str or CurveRef, optional
        The curves on the two axes. They are required for a new set.
    colour : str, optional
        The colour of the class.
    well : str, optional
        The well that the set belongs to, as in `save_polygon_set`.

    Returns
    -------
    PolygonRecord
        The stored version.

    Raises
    ------
    RpcoreError
        If the polygon is invalid, or the axes are missing or differ from the set's.

    Examples
    --------
    >>> from rpcore_adapters.polygons import add_polygon
    >>> corners = [(4000, 1.4), (6000, 1.4), (5000, 1.8)]
    >>> add_polygon(store, "facies", "gas", corners, x="ip", y="vpvs")  # doctest: +SKIP
    """
    with store.transaction():
        if (latest := latest_record(store, name)) is not None:
            polygon_set = PolygonSet.from_json(latest.document)
            _check_axes(store, polygon_set, x, y)
        elif x is None or y is None:
            raise RpcoreError(
                f"'{name}' is a new set. Give its axes with {argument('x')} and {argument('y')}."
            )
        else:
            polygon_set = PolygonSet(name, resolve_axis(store, x), resolve_axis(store, y))
        polygon_set = polygon_set.with_polygon(class_name, vertices)
        if colour is not None:
            polygon_set = polygon_set.with_class(class_name, colour=colour)
        check_scale(polygon_set, vertices)
        return save_polygon_set(store, polygon_set, well=well)


def resolve_axis(store: Store, text: str | CurveRef) -> CurveRef:
    """A curve, or a calibration's name, with every parameter frozen in."""
    axis = resolve_curve(text, store)
    if axis.attribute is not None or axis.name in get_registry().roles:
        return axis
    if not axis.name:
        raise RpcoreError("An axis needs a name, such as ip, NPHI or fluid-term(c=2.2).")
    summaries = store.well_summaries()
    for summary in summaries:
        if axis.name.casefold() in map(str.casefold, summary.curves):
            log = store.well(summary.name).log(axis.name)
            return replace(axis, unit=log.unit if log else "")
    known = [*get_registry().roles, *(curve for s in summaries for curve in s.curves)]
    message = unknown("curve", axis.name, dict.fromkeys(known))
    if summaries:
        raise RpcoreError(message)
    warn(
        f"'{axis.name}' is not a role or an attribute output, so it is assumed to be a log's "
        "mnemonic."
    )
    return axis


def _check_axes(
    store: Store, polygon_set: PolygonSet, x: str | CurveRef | None, y: str | CurveRef | None
) -> None:
    for axis, own, text in (("x", polygon_set.x, x), ("y", polygon_set.y, y)):
        if text is not None and not same_axis(own, given := resolve_curve(text, store)):
            raise RpcoreError(
                f"'{polygon_set.name}' has {own} on its {axis} axis, and not {given}. A polygon "
                f"is valid only on the axes that it was drawn on: leave out {argument('x')} and "
                f"{argument('y')}, or start another set."
            )


def check_scale(polygon_set: PolygonSet, vertices: Sequence[Sequence[float]]) -> None:
    """Warn of swapped axes and other units, with which a polygon would silently hold nothing."""
    for place, axis in enumerate((polygon_set.x, polygon_set.y)):
        role, values = get_registry().roles.get(axis.name), [v[place] for v in vertices]
        if values and role is not None and role.possible is not None:
            low, high = role.possible
            if max(values) < low or min(values) > high:
                warn(
                    f"No rock has {axis.title} from {min(values):g} to {max(values):g}. "
                    "Check the unit, and that each vertex is X,Y."
                )
