"""The anomaly table of boxes in cubes, and of the connected bodies of a polygon class."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.classification.polygons import PolygonSet
from rpcore.curves import CurveRef
from rpcore.errors import MissingDataError, RpcoreError, argument, note
from rpcore.plugin.parameters import Values
from rpcore.seismic.anomalies import AnomalyTable, Body, SampleReader, score_bodies
from rpcore.seismic.flat_spot import check_flat_spot
from rpcore_adapters.anomalies.columns import chosen_columns
from rpcore_adapters.anomalies.runs import Indices, Runs, connected, in_blocks
from rpcore_adapters.polygons.logs import classes_recipe
from rpcore_adapters.seismic.geometry import MISSING, Crop
from rpcore_adapters.seismic.survey.cubes import Cubes

if TYPE_CHECKING:
    from rpcore_adapters.formats import Horizon
    from rpcore_db import Store

_EVERYWHERE = (-math.inf, math.inf)
# A connected body of fewer samples than this is a speck of noise.
_SMALLEST = 20
# The share of a body's samples, at its top and at its base, that do not set its level.
_STRAGGLERS = 0.05


def screen_cubes(
    cubes: Cubes,
    boxes: Mapping[str, Crop] | None = None,
    *,
    polygons: PolygonSet | None = None,
    class_name: str | None = None,
    within: Crop | None = None,
    largest: int = 6,
    background: Crop | None = None,
    margin: int = 10,
    horizon: Horizon | None = None,
    flat_spot: Values | None = None,
    curves: Sequence[str | CurveRef] = (),
    chi: Sequence[float] = (),
    k: float | None = None,
    store: Store | None = None,
) -> AnomalyTable:
    """Score how far bodies in cubes stand out from their background.

    Parameters
    ----------
    cubes : Cubes
        Impedance cubes, or intercept and gradient.
    boxes : mapping, optional
        Bodies given as boxes, by name. Each is a `Crop`.
    polygons : PolygonSet, optional
        A set whose connected bodies are scored too. Samples are connected through their faces.
    class_name : str, optional
        The class of those bodies. The default is the set's first.
    within : Crop, optional
        Where to look for them.
    largest : int
        How many of them to keep.
    background : Crop, optional
        One background for all. The default for each body is the traces within `margin` of it, at
        its own level. No body is ever part of a background.
    margin : int
        The width of that surround, in traces.
    horizon : Horizon, optional
        The top of the reservoir. Levels then follow it, and the base of each connected body gets
        the flat-spot test.
    flat_spot : mapping, optional
        Keyword arguments for `check_flat_spot`, such as `frequency` and `contact`.
    curves, chi, k
        As for `screen_well`.
    store : Store, optional
        The project whose calibrations are columns.

    Returns
    -------
    AnomalyTable
        With its reasons for doubt in `warnings`.

    Raises
    ------
    MissingDataError
        If the cubes do not give a curve, or there is no body.

    Examples
    --------
    >>> lead = Crop(inlines=(100, 110), crosslines=(300, 320), z=(2000, 2040))
    >>> screen_cubes(Cubes({"ip": "ip.sgy", "is": "is.sgy"}), {"lead": lead})  # doctest: +SKIP
    """
    if not boxes and polygons is None:
        raise RpcoreError(
            f"Name the bodies with {argument('boxes', '--box')} or {argument('polygons')}."
        )
    if margin < 1 or largest < 1:
        raise RpcoreError(f"{argument('margin')} and {argument('largest')} must be at least 1.")
    survey, doubts = _CellMap(cubes, horizon), list[str]()
    drawn = {name: survey.in_box(box) for name, box in (boxes or {}).items()}
    taken, found = list(drawn.values()), dict[str, Runs]()
    if polygons is not None:
        found, whole_class = survey.class_bodies(polygons, class_name, within or Crop(), largest)
        taken.append(whole_class)
    if shared := drawn.keys() & found.keys():
        raise RpcoreError(f"A connected body is named '{min(shared)}' too. Rename that box.")
    if horizon is None and background is None:
        note(
            "No horizon was given, so each background is taken at the body's own Z, as if beds "
            "were flat."
        )

    bodies, everything = [], Runs.joined(taken)
    for name, runs in (drawn | found).items():
        try:
            around = survey.in_box(background) if background else survey.surround(runs, margin)
        except MissingDataError as error:
            doubts.append(f"{name} is left out. {error}")
            continue
        around = around.without(everything, survey.samples)
        described = survey.describe(around) if background else f"{margin} traces around it"
        readers = survey.reader(runs), survey.reader(around)
        body = Body(name, survey.describe(runs), described, *readers, is_selected=name in found)
        if name in found and horizon is not None:
            try:
                test = check_flat_spot(
                    *survey.top_and_base(runs), domain=cubes.domain, **(flat_spot or {})
                )
                body = replace(body, flat_spot=test)
            except MissingDataError as error:
                doubts.append(f"The base of {name} has no flat-spot test. {error}")
        bodies.append(body)
    if not bodies:
        raise MissingDataError(" ".join(doubts))
    required, optional = chosen_columns(store, curves)
    if not curves and len(cubes.roles) == 1:
        optional += cubes.roles  # such as an amplitude, which is no usual attribute
    return score_bodies(bodies, required, optional=optional, chi=chi, k=k, warnings=doubts)


class _CellMap:
    """Cubes as a map of cells, in which a line is a map of one row."""

    def __init__(self, cubes: Cubes, horizon: Horizon | None) -> None:
        self._cubes, self._horizon, volume = cubes, horizon, cubes.volume
        grid = cubes.trace_map() if cubes.is_3d else np.arange(volume.trace_count)[None]
        self._shape, self._traces = grid.shape, grid.ravel()
        self._lines = volume.inline[self._traces], volume.crossline[self._traces]
        self._z, self._step, self.samples = volume.z, volume.sampling.step, len(volume.z)

    @cached_property
    def _top(self) -> FloatArray:
        """The horizon's Z in each cell. Without one, levels are flat."""
        if self._horizon is None:
            return np.zeros(self._traces.size)
        return self._cubes.horizon_on_traces(self._horizon)[self._traces]

    def in_box(self, box: Crop) -> Runs:
        inside = self._traces != MISSING
        for numbers, span in zip(self._lines, (box.inlines, box.crosslines), strict=True):
            low, high = span or _EVERYWHERE
            inside &= (numbers >= low) & (numbers <= high)
        cells = np.flatnonzero(inside)
        top, base = box.z or _EVERYWHERE
        levels = np.flatnonzero((self._z >= top - 1e-6) & (self._z <= base + 1e-6))
        if not (cells.size and levels.size):
            raise RpcoreError(
                f"A box lies outside the cubes, which cover {self.describe(self.in_box(Crop()))}."
            )
        return Runs(cells, np.full(cells.size, levels[0]), np.full(cells.size, levels[-1] + 1))

    def class_bodies(
        self, polygons: PolygonSet, name: str | None, within: Crop, largest: int
    ) -> tuple[dict[str, Runs], Runs]:
        """The largest connected bodies of a class by name, and all the samples of that class."""
        if not polygons.classes:
            raise MissingDataError(f"The polygon set '{polygons.name}' has no classes.")
        wanted = polygons.classes[0] if name is None else polygons.named(name)
        region, parts = self.in_box(within), []
        for cells in in_blocks(region.cell, self.samples):
            codes = self._cubes.evaluate(classes_recipe(polygons), self._traces[cells])
            parts.append(Runs.of(cells, (codes == wanted.code) & region.mask(cells, self.samples)))
        runs = Runs.joined(parts)
        labels = connected(runs, self._shape[1], self.samples)
        count = int((np.bincount(labels, runs.stop - runs.first) >= _SMALLEST).sum())
        if count == 0:
            raise MissingDataError(
                f"The class '{wanted.name}' forms no body of {_SMALLEST} samples in these cubes."
            )
        if count > largest:
            note(
                f"The class '{wanted.name}' forms {count} bodies. The largest {largest} are scored."
            )
        numbers = range(min(count, largest))
        return {f"{wanted.name} {n + 1}": runs.take(labels == n) for n in numbers}, runs

    def surround(self, body: Runs, margin: int) -> Runs:
        """The cells within `margin` of a body and beside it, over the levels that it spans."""
        from scipy.ndimage import maximum_filter

        footprint = np.zeros(self._traces.size, bool)
        footprint[body.cell] = True
        ring = maximum_filter(footprint.reshape(self._shape), 2 * margin + 1).ravel() & ~footprint
        level = self._top / self._step
        cells = np.flatnonzero(ring & (self._traces != MISSING) & np.isfinite(level))
        picked = body.take(np.isfinite(level[body.cell]))
        if picked.size == 0:
            raise MissingDataError(f"The horizon has no picks over {self.describe(body)}.")
        highest = np.quantile(picked.first - level[picked.cell], _STRAGGLERS)
        lowest = np.quantile(picked.stop - 1 - level[picked.cell], 1 - _STRAGGLERS)
        # Rounded inwards, so that no sample of the rock above or below comes in.
        ends = np.ceil(level[cells] + highest - 1e-6), np.floor(level[cells] + lowest + 1e-6) + 1
        first, stop = (end.clip(0, self.samples).astype(int) for end in ends)
        return Runs(cells, first, stop).take(stop > first)

    def top_and_base(self, body: Runs) -> tuple[FloatArray, FloatArray]:
        """The horizon's Z, and that of the body's base, in each cell of the body."""
        whole = body.envelope()
        return self._top[whole.cell], self._z[whole.stop - 1] + self._step / 2

    def reader(self, runs: Runs) -> SampleReader:
        def read(curve: str | CurveRef) -> FloatArray:
            def traces(cells: Indices) -> FloatArray:
                return self._cubes.evaluate(curve, self._traces[cells])

            # With no samples nothing would be read, and a curve that the cubes lack would pass.
            return (
                runs.gather(traces, self.samples)
                if runs.size
                else self._cubes.evaluate(curve, [0])[0, :0]
            )

        return read

    def describe(self, runs: Runs) -> str:
        if runs.size == 0:
            return "no samples"
        inline, crossline = (f"{n[runs.cell].min()}-{n[runs.cell].max()}" for n in self._lines)
        top, base = self._z[runs.first.min()], self._z[runs.stop.max() - 1]
        unit = "m" if self._cubes.volume.sampling.domain == "depth" else "ms"
        return f"inlines {inline}, crosslines {crossline}, {top:g}-{base:g} {unit}"
