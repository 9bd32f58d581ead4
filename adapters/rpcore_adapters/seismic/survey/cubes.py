"""Compute an attribute on a section or slice without writing a volume."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from rpcore.arrays import FloatArray
from rpcore.curves import CurveRef, parse_curve
from rpcore.errors import MissingDataError, RpcoreError, unknown
from rpcore.plugin.attribute import Output
from rpcore.plugin.registry import get_registry
from rpcore.plugin.volume import position_keys
from rpcore.recipe import Recipe
from rpcore.roles import Role
from rpcore_adapters.seismic.geometry import MISSING
from rpcore_adapters.seismic.jobs.evaluation import Evaluation
from rpcore_adapters.seismic.jobs.inputs import Given, InputVolumes, Layouts, check_roles
from rpcore_adapters.seismic.source import ALL, BLOCK_SAMPLES, Integers, Traces
from rpcore_adapters.seismic.ties.well_path import coordinates

if TYPE_CHECKING:
    from rpcore_adapters.formats import Horizon

What: TypeAlias = Recipe | CurveRef | str
# Gives the values of some traces over a range of samples.
Reader: TypeAlias = Callable[[Integers, slice], FloatArray]

MAX_SLICE_CELLS = 200_000_000
# One damaged line number can stretch a small volume over a vast grid. Beyond this many cells, a
# map may have only so many for each trace.
MAX_SPARSE_CELLS, _CELLS_A_TRACE = 10_000_000, 20


@dataclass(frozen=True)
class Section:
    """An attribute on a vertical section, from `Cubes.section` or `Cubes.traverse`.

    Attributes
    ----------
    position : ndarray of int
        Each trace's position along the section: a line number or a distance.
    z : ndarray
        The time in ms or the depth in m of each sample.
    values : ndarray
        The attribute, with shape (traces, samples).
    label, unit : str
        The attribute's name and unit, for display.
    traces : ndarray of int
        The number of each trace in the volume.
    axis : str
        What `position` measures, as an axis label.

    Examples
    --------
    >>> cubes.section("vpvs", inline=1200).values.shape  # doctest: +SKIP
    """

    position: Integers
    z: FloatArray
    values: FloatArray
    label: str
    unit: str
    traces: Integers
    axis: str


@dataclass(frozen=True)
class Slice:
    """An attribute on a time, depth or horizon slice, from `Cubes.slice` or `Cubes.layers`.

    Attributes
    ----------
    inline, crossline : ndarray of int
        The line numbers of the rows and the columns.
    values : ndarray
        The attribute, with shape (inlines, crosslines). It is NaN where there is no trace or no
        pick.
    label, unit : str
        The attribute's name and unit, for display.

    Examples
    --------
    >>> cubes.slice("vpvs", z=2400).values.shape  # doctest: +SKIP
    """

    inline: Integers
    crossline: Integers
    values: FloatArray
    label: str
    unit: str


class Cubes:
    """Input cubes on which to compute sections and slices without writing a volume.

    The inputs are checked, matched and converted as in `compute_volume`.

    Parameters
    ----------
    inputs : mapping of str to path-like
        A path or a `VolumeSource` for each role. An input whose name is not a role is used as it
        is.
    units : mapping of str to str, optional
        The unit of each role whose values are not in rpcore's units.
    layout : Layout or mapping, optional
        Corrections to the files' headers, for all of the files or by role.

    Attributes
    ----------
    volume : VolumeSource
        The first input. Trace numbers refer to it.
    roles : tuple of str
        The names of the inputs.

    Raises
    ------
    RpcoreError
        If the inputs do not fit their roles or each other, or are gathers.

    Examples
    --------
    >>> from rpcore_adapters.seismic import Cubes
    >>> cubes = Cubes({"ip": "ip.sgy", "is": "is.sgy"})  # doctest: +SKIP
    >>> cubes.section("fluid-term(c=2.2)", inline=1200)  # doctest: +SKIP
    """

    def __init__(
        self,
        inputs: Mapping[str, Given],
        *,
        units: Mapping[str, str] | None = None,
        layout: Layouts = None,
    ) -> None:
        check_roles(inputs, units, layout)
        known = get_registry().roles
        files = {known.get(name, Role(name, name)): path for name, path in inputs.items()}
        self._inputs = InputVolumes(files, units, layout)
        self.volume, self.roles = self._inputs.volume, tuple(inputs)
        if self.volume.prestack:
            raise RpcoreError(f"{self.volume.path} holds gathers. Give a stack. {self.volume.hint}")

    def evaluate(
        self, what: What, traces: Traces | None = None, *, output: str | None = None
    ) -> FloatArray:
        """Compute an attribute on some traces.

        Parameters
        ----------
        what : Recipe or str
            What to compute: a recipe, a curve such as "fluid-term(c=2.2)", or the name of an input.
        traces : array_like or slice, optional
            The trace numbers, counted from 0. The default is every trace.
        output : str, optional
            Which output of the recipe to use. The default is the first.

        Returns
        -------
        ndarray
            The values, with shape (traces, samples).
        """
        chosen = self.volume.indices(slice(None) if traces is None else traces)
        return self._source(what, output)[1](chosen, ALL)

    def section(
        self,
        what: What,
        *,
        inline: int | None = None,
        crossline: int | None = None,
        output: str | None = None,
    ) -> Section:
        """Compute an attribute on an inline or a crossline.

        Parameters
        ----------
        what : Recipe or str
            What to compute: a recipe, a curve such as "fluid-term(c=2.2)", or the name of an input.
        inline, crossline : int, optional
            The line to use. The default is the middle inline, or the whole of a 2D line.
        output : str, optional
            Which output of the recipe to use. The default is the first.

        Returns
        -------
        Section
            The values, with their positions and Z axis.
        """
        return self._section(what, output, *self._line(inline, crossline))

    def traverse(self, what: What, points: ArrayLike, *, output: str | None = None) -> Section:
        """Compute an attribute on the traces nearest to an arbitrary line.

        Parameters
        ----------
        what : Recipe or str
            What to compute: a recipe, a curve such as "fluid-term(c=2.2)", or the name of an input.
        points : array_like
            The (X, Y) corners of the line. Any part outside the survey is left out.
        output : str, optional
            Which output of the recipe to use. The default is the first.

        Returns
        -------
        Section
            The values, positioned by distance along the line.
        """
        from scipy.spatial import KDTree

        corners, tree = np.asarray(points, float), KDTree(self.coordinates, balanced_tree=False)
        spacing = float(np.median(tree.query(self.coordinates[:1000], k=[2])[0]))
        along = np.append(0, np.cumsum(np.hypot(*np.diff(corners, axis=0).T)))
        steps = np.linspace(0, along[-1], min(int(along[-1] / (spacing or 1)) + 1, 10_000))
        distance, traces = tree.query(np.transpose([np.interp(steps, along, c) for c in corners.T]))
        if not (inside := distance <= spacing).any():
            raise RpcoreError(f"The path lies outside {self.volume.path}. Check its coordinates.")
        position = np.rint(steps[inside]).astype(np.int64)
        unit = self.volume.xy_unit or "units of X and Y"
        return self._section(what, output, position, traces[inside], f"Distance [{unit}]")

    def slice(
        self,
        what: What,
        *,
        z: float | None = None,
        horizon: Horizon | None = None,
        window: float = 0.0,
        output: str | None = None,
    ) -> Slice:
        """Compute an attribute on a time, depth or horizon slice.

        The result is the nearest sample, or the mean over the window. For class codes, the most
        common code is used instead of the mean.

        Parameters
        ----------
        what : Recipe or str
            What to compute: a recipe, a curve such as "fluid-term(c=2.2)", or the name of an input.
        z : float, optional
            The time in ms or the depth in m. With a horizon, it is the shift below the horizon.
        horizon : Horizon, optional
            A horizon to follow instead of a constant Z.
        window : float, default 0.0
            How far the window extends above and below the nearest sample, in ms or m.
        output : str, optional
            Which output of the recipe to use. The default is the first.

        Returns
        -------
        Slice
            The values by inline and crossline.
        """
        inline, crossline, centres = self._surface(z, horizon)
        described, evaluate = self._source(what, output)
        values = np.full((len(inline), len(crossline)), np.nan, np.float32)
        for cells, near in self._about(centres, window, evaluate):
            values.flat[cells] = _commonest(near) if described.categorical else _mean(near)
        return Slice(inline, crossline, values, described.label, described.unit)

    def layers(
        self,
        what: What,
        *,
        z: float | None = None,
        horizon: Horizon | None = None,
        window: float = 0.0,
        output: str | None = None,
    ) -> Slice:
        """Compute a slice as `slice` does, but keep every sample of the window.

        Parameters
        ----------
        what : Recipe or str
            What to compute: a recipe, a curve such as "fluid-term(c=2.2)", or the name of an input.
        z : float, optional
            The time in ms or the depth in m. With a horizon, it is the shift below the horizon.
        horizon : Horizon, optional
            A horizon to follow instead of a constant Z.
        window : float, default 0.0
            How far the window extends above and below the nearest sample, in ms or m.
        output : str, optional
            Which output of the recipe to use. The default is the first.

        Returns
        -------
        Slice
            A slice whose values have the shape (layers, inlines, crosslines).
        """
        inline, crossline, centres = self._surface(z, horizon)
        described, evaluate = self._source(what, output)
        values = np.full((len(self._steps(window)), centres.size), np.nan, np.float32)
        for cells, near in self._about(centres, window, evaluate):
            values[:, cells] = near.T
        values = values.reshape(-1, *centres.shape)
        return Slice(inline, crossline, values, described.label, described.unit)

    def nearest_trace(self, x: float, y: float) -> int:
        """Find the number of the trace nearest to a point, however far away it is.

        Parameters
        ----------
        x, y : float
            The point, in the coordinates of the seismic.
        """
        return int(np.argmin(np.hypot(*(self.coordinates - [x, y]).T)))

    @cached_property
    def coordinates(self) -> FloatArray:
        """X and Y of every trace, as (traces, 2)."""
        return coordinates(self.volume)

    @cached_property
    def domain(self) -> str:
        """Either "time" or "depth". Reading it reports any assumption, or raises if unclear."""
        self._inputs.stating.settle_domain()
        return self._inputs.stating.sampling.domain

    @property
    def is_3d(self) -> bool:
        """Whether the traces form a map, and not a line."""
        if not self.volume.numbered or self._inputs.grid().is_arbitrary_line:
            return False
        return all(len(lines) > 1 for lines in self._lines())

    def _section(
        self, what: What, output: str | None, position: Integers, traces: Integers, axis: str
    ) -> Section:
        described, values = self._source(what, output)
        label, unit = described.label, described.unit
        return Section(position, self.volume.z, values(traces, ALL), label, unit, traces, axis)

    def _source(self, what: What, output: str | None) -> tuple[Output, Reader]:
        inputs = self._inputs
        if not isinstance(what, Recipe):
            is_input = isinstance(what, str) and what in self.roles
            curve = CurveRef(str(what)) if is_input else parse_curve(what)
            if curve.attribute is None and (item := inputs.by_role.get(curve.name)):
                described = Output(curve.name, item.role.label, item.role.unit)
                return described, lambda at, samples: item.values(
                    inputs.load(at, samples)[curve.name]
                )
            if (recipe := curve.recipe()) is None:
                raise MissingDataError(unknown("input or attribute", curve.name, self.roles))
            what, output = recipe, output or curve.name
        wanted = [output] if output else None
        input_set = what.choose(self.roles, wanted, given=True)
        described = what.outputs(input_set, wanted)[0]
        evaluation = Evaluation(inputs, what, input_set, [described.name])
        return described, lambda at, samples: evaluation.arrays(at, samples)[described.name]

    def _lines(self) -> tuple[range, range]:
        if not self.volume.numbered:
            raise RpcoreError(f"{self.volume.path} has no line numbers. {self.volume.hint}")
        inlines, crosslines = self._inputs.grid().lines
        if len(inlines) * len(crosslines) > MAX_SLICE_CELLS:
            raise RpcoreError(
                f"{self.volume.path} spans {len(inlines)} by {len(crosslines)} lines, beyond the "
                f"limit of {MAX_SLICE_CELLS} cells. {self.volume.hint}"
            )
        return inlines, crosslines

    def _map_axes(self) -> tuple[Integers, Integers]:
        inlines, crosslines = self._lines()
        limit = max(MAX_SPARSE_CELLS, _CELLS_A_TRACE * self.volume.trace_count)
        if len(inlines) * len(crosslines) > limit:
            raise RpcoreError(
                f"The {self.volume.trace_count:,} traces of {self.volume.path} span "
                f"{len(inlines):,} by {len(crosslines):,} lines, beyond the limit of {limit:,} "
                "cells for a map of them. Look for a wrong line number, or take a section."
            )
        return np.array(inlines), np.array(crosslines)

    def trace_map(self) -> Integers:
        """Get the trace number in each cell of the survey, as (inlines, crosslines)."""
        return self._trace_map

    @cached_property
    def _trace_map(self) -> Integers:
        inline, crossline = self._map_axes()
        traces = self._find(inline[:, None], crossline)
        traces.flags.writeable = False
        return traces

    def _surface(
        self, z: float | None, horizon: Horizon | None
    ) -> tuple[Integers, Integers, Integers]:
        """The line numbers, and the sample nearest the surface in each cell, or MISSING."""
        if z is None and horizon is None:
            raise RpcoreError("A slice needs a time or depth, or a horizon.")
        traces, axis = self.trace_map(), self.volume.z
        level = np.full(traces.shape, float(z or 0))
        if horizon is not None:
            level += self.horizon_on_traces(horizon)[traces]
        centres = np.floor((level - axis[0]) / self.volume.sampling.step + 0.5)
        inside = (traces != MISSING) & (centres >= 0) & (centres < len(axis))
        if not inside.any():
            raise RpcoreError(
                f"The slice lies outside {self.volume.path}, which runs from {axis[0]:g} to "
                f"{axis[-1]:g}. Check its level, its unit and the horizon's positions."
            )
        inline, crossline = self._map_axes()
        return inline, crossline, np.where(inside, centres, MISSING).astype(np.int64)

    def _steps(self, window: float) -> Integers:
        reach = int(min(abs(window) / self.volume.sampling.step + 1e-6, len(self.volume.z)))
        return np.arange(-reach, reach + 1)

    def _about(
        self, centres: Integers, window: float, evaluate: Reader
    ) -> Iterator[tuple[Integers, FloatArray]]:
        """Some cells at a time, in the file's order, with their samples about the surface."""
        traces, count = self.trace_map().ravel(), len(self.volume.z)
        cells = np.flatnonzero(centres != MISSING)
        cells = cells[np.argsort(traces[cells], kind="stable")]
        # Few samples of each trace are kept, so a block can have more traces than a job's.
        kept = max(int(np.ptp(centres.ravel()[cells])) + len(self._steps(window)), count // 8)
        for part in np.array_split(cells, -(-len(cells) * min(kept, count) // BLOCK_SAMPLES)):
            samples = centres.ravel()[part, None] + self._steps(window)
            start, stop = max(samples.min(), 0), min(samples.max() + 1, count)
            values = evaluate(traces[part], slice(start, stop))
            near = np.take_along_axis(values, np.clip(samples, start, stop - 1) - start, axis=1)
            yield part, np.where((samples >= 0) & (samples < count), near, np.nan)

    def _find(self, inline: Integers, crossline: Integers) -> Integers:
        return self._inputs.grid().find(position_keys(inline, crossline))

    def _line(self, inline: int | None, crossline: int | None) -> tuple[Integers, Integers, str]:
        if inline is not None and crossline is not None:
            raise RpcoreError("A section is one inline or one crossline. Give only one of them.")
        if inline is None and crossline is None:
            if not self.volume.numbered or self._inputs.grid().is_arbitrary_line:
                traces = np.arange(self.volume.trace_count)
                return traces + 1, traces, "Trace"
            inlines, crosslines = self._lines()
            middle = inlines[len(inlines) // 2]
            inline, crossline = (middle, None) if len(crosslines) > 1 else (None, crosslines[0])
        inlines, crosslines = self._lines()
        if inline is not None:
            name, lines, position = f"inline {inline}", inlines, np.array(crosslines)
            traces = self._find(np.array([inline], np.int64), position)
        else:
            name, lines, position = f"crossline {crossline}", crosslines, np.array(inlines)
            traces = self._find(position, np.array([crossline], np.int64))
        if not (present := traces != MISSING).any():
            raise RpcoreError(
                f"{self.volume.path} has no {name}. Those lines run from {lines[0]} to "
                f"{lines[-1]} in steps of {lines.step}."
            )
        return position[present], traces[present], "Inline" if inline is None else "Crossline"

    def horizon_on_traces(self, horizon: Horizon) -> FloatArray:
        """Get a horizon's Z at each trace from the nearest pick.

        Parameters
        ----------
        horizon : Horizon
            The horizon. Picks are matched by line numbers if it has them, and otherwise by X and Y.

        Returns
        -------
        ndarray
            The Z in ms or m, or NaN where the horizon has no pick.
        """
        horizon.require(self.domain, self.volume.path)
        places: ArrayLike
        if horizon.inline is not None and horizon.crossline is not None:
            picks = np.column_stack([horizon.inline, horizon.crossline])
            places = np.column_stack([self.volume.inline, self.volume.crossline])
        else:
            picks = np.column_stack([np.asarray(horizon.x), np.asarray(horizon.y)])
            places = self.coordinates
        return nearest_picks(picks, horizon.z, places)


def nearest_picks(picks: FloatArray, z: FloatArray, places: ArrayLike) -> FloatArray:
    """The Z of the pick nearest to each place. Both are rows of two coordinates."""
    from scipy.spatial import KDTree

    tree = KDTree(picks, balanced_tree=False)
    # A pick stands for the ground up to about the next one, and a hole stays a hole.
    spacing = np.median(tree.query(picks[:: len(picks) // 1000 + 1], k=[2])[0])
    distance, nearest = tree.query(places)
    reach = 0.75 * spacing if np.isfinite(spacing) else 0.5
    return np.where(distance <= reach, z[nearest], np.nan)


def _mean(values: FloatArray) -> FloatArray:
    with np.errstate(invalid="ignore"):
        return np.asarray(np.nansum(values, axis=1, dtype=float) / np.isfinite(values).sum(axis=1))


def _commonest(values: FloatArray) -> FloatArray:
    defined = np.isfinite(values)
    codes = np.append(np.unique(values[defined]), np.nan)
    counts = [(values == code).sum(axis=1) for code in codes]
    return np.where(defined.any(axis=1), codes[np.argmax(counts, axis=0)], np.nan)
