"""Fit an inversion to the wells and angle stacks, test it blind, store it and write its volumes."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from rpcore.curves import CurveRef
from rpcore.errors import RpcoreError, argument, note, warn
from rpcore.plugin.parameters import Choice, Number
from rpcore.seismic.applying import MODEL_SUFFIX, SD_SUFFIX
from rpcore.seismic.inversion import Inversion, well_marks
from rpcore.seismic.inverting import fit_inversion
from rpcore.seismic.response import METHODS
from rpcore.seismic.results import output_name
from rpcore.well import name_key
from rpcore_adapters.recipes import calibration_wells, resolve_curve
from rpcore_adapters.seismic.jobs.inputs import Given, Layouts
from rpcore_adapters.seismic.ties import controls
from rpcore_adapters.seismic.ties.angle_stacks import AngleStacks
from rpcore_adapters.seismic.ties.horizons import Horizons, Layering
from rpcore_adapters.seismic.ties.inverted_volumes import (
    Outputs,
    check_volume_outputs,
    describe_inputs,
    excerpts,
    named_outputs,
    write_inverted,
)
from rpcore_adapters.seismic.ties.well_path import TraceChoice

if TYPE_CHECKING:
    from rpcore_db import Store


def invert(
    store: Store,
    curve: str | CurveRef,
    stacks: Mapping[float, Given],
    outputs: Outputs | None = None,
    *,
    wells: Iterable[str] | None = None,
    horizons: Horizons = (),
    polarity: str = "normal",
    start: float | None = None,
    end: float | None = None,
    method: str = "bayesian",
    name: str | None = None,
    also: Sequence[str] = (),
    high_cut: float = 8.0,
    max_shift: float = 24.0,
    max_distance: float = 100.0,
    extend: bool = False,
    layout: Layouts = None,
    overwrite: bool = False,
    **job: Any,
) -> Inversion:
    """Invert angle stacks: check them, tie the wells, build the model, test it blind, and store it.

    Parameters
    ----------
    store : Store
        The project database, which holds the wells and stores the inversion.
    curve : str or CurveRef
        What to invert for: "ip", "is", "vpvs" or "rho", an attribute's output such as
        "eei(chi=20)", or the name of a stored calibration.
    stacks : mapping
        One to six stacks in time, each a path or a `VolumeSource`, by their mean angle in degrees.
    outputs : path-like or mapping, optional
        The SEG-Y files to write. A lone path, or the key None, takes `curve`. The key "sd" takes
        its standard deviation, and "model" its low-frequency model. Any other curve is a key too,
        as in "is", "is_sd" and "is_model".
    wells : iterable of str, optional
        By default, every well that has Ip and can be put in time.
    horizons : sequence of Horizon or path-like
        Horizons in time, between which the model stretches the logs.
    polarity : {"normal", "reverse"}
        Normal is a peak where impedance increases downwards. It is checked, but never fitted.
    start, end : float, optional
        The window in which wells are tied and scored, in ms. By default, all of their logs.
    method : {"bayesian", "coloured", "model-based"}
        The inversion method.
    name : str, optional
        The name to store it under. By default, the curve and the method, as in "ip-bayesian".
    also : sequence of str
        Further curves to test and store, without writing them now.
    high_cut : float
        The frequency, in Hz, at which the low-frequency model is cut.
    max_shift : float
        The largest bulk shift to try for each well, in ms.
    max_distance : float
        How far a trace may lie from a well's path, in the unit of the coordinates.
    extend : bool
        Hold the model's end values to the ends of the traces. Otherwise the results are undefined
        more than 128 ms beyond the logs.
    layout : Layout or mapping, optional
        Corrections to the stacks' headers, for all of them or by "stack1", "stack2" and so on.
    overwrite : bool
        Replace outputs that exist.
    **job
        `null`, `crop`, `progress`, `threads`, `scheduler` and `resume`, as in `compute_volume`.

    Returns
    -------
    Inversion
        The stored record. Its `warnings` are also given as `RpcoreWarning`.

    Raises
    ------
    RpcoreError
        If no well reaches the stacks, the wells lack a log that `curve` needs, or an input or
        output is at fault. Nothing is stored then.

    Examples
    --------
    >>> stacks = {12: "near.sgy", 24: "mid.sgy", 36: "far.sgy"}
    >>> found = invert(store, "ip", stacks, "ip.sgy", horizons=["top.csv"])  # doctest: +SKIP
    >>> found.result("ip").error < found.result("ip").model_error  # doctest: +SKIP
    True
    """
    method = Choice("method", "Method", tuple(METHODS)).parse(method.replace("colored", "coloured"))
    polarity = Choice("polarity", "Polarity", ("normal", "reverse")).parse(polarity)
    window = _window(start, end)
    Number(argument("high_cut"), "the model's high cut", 8, unit="Hz", minimum=2).parse(high_cut)
    Number(argument("max_shift"), "the shift", 24, unit="ms", minimum=0, maximum=200).parse(
        max_shift
    )
    paths = named_outputs(outputs or {}, _name_of(curve))
    curves = _curves(store, [curve, *([also] if isinstance(also, str) else also)], outputs)
    opened = AngleStacks(stacks, layout)
    check_volume_outputs(paths, opened, overwrite=overwrite)
    inputs, picked = describe_inputs(opened, horizons, layout)
    layering = Layering(picked, opened.volume)

    chosen = {well.name: well for well in store.wells(wells)}
    choice = TraceChoice(max_distance=max_distance)
    found = controls.gather_controls(list(chosen.values()), opened, layering, window, choice)
    tied_over = controls.times_of(found)
    checks = controls.checks_of(opened, tied_over, found)
    if polarity == "reverse":
        found = [w if w.traces is None else replace(w, traces=-w.traces) for w in found]
    inversion = fit_inversion(
        curves,
        found,
        checks,
        name=name or f"{_name_of(curve)}-{method}",
        method=method,
        polarity=polarity,
        high_cut=float(high_cut),
        max_shift=float(max_shift),
        extended=extend,
    )
    fitted_on = [well for curve in curves.values() for well in calibration_wells(store, curve)]
    made_of = {"window": tied_over, "horizon_marks": layering.marks}
    inversion = replace(
        inversion,
        settings=inputs | made_of | {"excerpts": excerpts(opened, tied_over)},
        sources={well.name: well_marks(chosen[well.name]) for well in found},
        fitted_on=tuple(dict.fromkeys([*(well.name for well in found), *fitted_on])),
    )
    for message in inversion.warnings:
        warn(message)
    if paths:
        write_inverted(inversion, opened, layering, paths, overwrite=overwrite, **job)
    # Stored last, so that a job that fails supersedes nothing. To resume, the same fit is made.
    if any(name_key(earlier.name) == name_key(inversion.name) for earlier in store.inversions()):
        note(f"This supersedes the earlier '{inversion.name}', which stays stored under its id.")
    return store.add_inversion(inversion)


def _window(start: float | None, end: float | None) -> controls.TimeWindow:
    first, last = -math.inf if start is None else start, math.inf if end is None else end
    if not first < last:
        raise RpcoreError(f"{argument('start')} must be a time in ms before {argument('end')}.")
    return first, last


def _name_of(curve: str | CurveRef) -> str:
    return output_name(curve if isinstance(curve, str) else curve.name)


def _curves(
    store: Store, named: Sequence[str | CurveRef], outputs: Outputs | None
) -> dict[str, CurveRef]:
    """The curves to test, by output name: those that are named, and those that are written."""
    written = [key for key in outputs if key] if isinstance(outputs, Mapping) else []
    bare = [key.removesuffix(SD_SUFFIX).removesuffix(MODEL_SUFFIX) for key in written]
    curves: dict[str, CurveRef] = {}
    for curve in (*named, *(key for key in bare if key not in ("sd", "std", "model"))):
        if _name_of(curve) not in curves:
            curves[_name_of(curve)] = resolve_curve(curve, store)
    return curves
