"""Post wells on sections: their paths, and their logs filtered to the seismic band."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.curves import CurveRef, parse_curve
from rpcore.errors import MissingDataError, RpcoreError, argument
from rpcore.logs import WellLogs
from rpcore.physics.wavelets import Wavelet, ricker
from rpcore.plugin.registry import get_registry
from rpcore.recipe import Recipe
from rpcore.roles import GRADIENT, INTERCEPT
from rpcore.seismic.time_depth import TimeDepth, high_cut, vertical_depth
from rpcore.seismic.well_reflectivity import reflectivity_logs
from rpcore.well import Log, WellData, name_key
from rpcore_adapters.seismic.map_units import map_unit
from rpcore_adapters.seismic.survey.cubes import Cubes, Section, What

if TYPE_CHECKING:
    from rpcore_db import Store

# A well is posted where it is within this many trace spacings of a trace on show.
NEAR = 4
# A strip's share of the width of its section.
_WIDTH = 0.018
# Amplitudes that differ from the well's by more than this factor are not reflection coefficients.
_OTHER_SCALE = 3.0
# In m/s. It turns a frequency into a wavelength on depth data, where a well has no sonic log.
_NOMINAL_VELOCITY = 3000.0
_OVERSAMPLING = 8


@dataclass(frozen=True, kw_only=True)
class Strips:
    """How the wells' logs are brought to the seismic, to be painted as strips on sections.

    Parameters
    ----------
    high_cut : float
        The frequency in Hz at which the logs are halved, by a Gaussian filter.
    shifts : mapping
        The bulk shift of each well's tie in ms, by name. It is positive where the seismic is later.
    wavelet : Wavelet
        The wavelet of the wells' intercept and gradient, for sections of those.

    Examples
    --------
    >>> Strips(high_cut=45, shifts={"A": 6.0}).shift_of("a")
    6.0
    """

    high_cut: float = 60.0
    shifts: Mapping[str, float] = field(default_factory=dict)
    wavelet: Wavelet = field(default_factory=lambda: ricker(25, 0.5))

    def __post_init__(self) -> None:
        if not 1 <= self.high_cut <= 500:
            raise RpcoreError(f"{argument('high_cut')} must lie between 1 and 500 Hz.")

    @classmethod
    def of(
        cls,
        store: Store,
        *,
        high_cut: float | None = None,
        shifts: Mapping[str, float] | None = None,
    ) -> Strips:
        """Take the high cut and the bulk shifts from the project's latest inversion.

        Parameters
        ----------
        store : Store
            The project database.
        high_cut : float, optional
            A frequency in Hz to use instead of the inversion's.
        shifts : mapping of str to float, optional
            Bulk shifts in ms, by well name, to use instead of the inversion's.
        """
        stated = {store.well(name).name: ms for name, ms in (shifts or {}).items()}
        strips = cls()
        for latest in [inversion for inversion in store.inversions() if not inversion.stale][-1:]:
            tied = {tie.well: tie.shift for tie in latest.wells if tie.is_tied}
            strips = cls(high_cut=latest.band[1], shifts=tied)
        cut = strips.high_cut if high_cut is None else high_cut
        return cls(high_cut=cut, shifts={**strips.shifts, **stated})

    def shift_of(self, well: str) -> float:
        """Get a well's bulk shift in ms, or 0 if it has none.

        Parameters
        ----------
        well : str
            The well's name.
        """
        return next((ms for name, ms in self.shifts.items() if name_key(name) == name_key(well)), 0)


@dataclass(frozen=True, eq=False)
class PostedWell:
    """A well on one section. Each array has a value for every sample of the section.

    `across` is the well's position, and NaN where it is off the section. A well that `is_hung`
    has no known path in the section's Z, and hangs straight below its head. `roles` has the
    well's own version of those inputs of the cubes that its logs give.
    """

    name: str
    across: FloatArray
    half_width: float
    is_hung: bool
    roles: Mapping[str, FloatArray]


def trace_spacing(cubes: Cubes) -> float:
    """The usual distance from one trace to the next."""
    points = cubes.coordinates[:2000]
    return float(np.median(np.hypot(*np.diff(points, axis=0).T))) if len(points) > 1 else 0.0


def post_wells(
    cubes: Cubes, section: Section, wells: Iterable[WellData], strips: Strips
) -> list[PostedWell]:
    """Those of the wells that come near the section."""
    from scipy.spatial import KDTree

    located = [well for well in wells if well.x is not None and well.y is not None]
    if not located or not (cubes.volume.x.any() or cubes.volume.y.any()):
        return []
    tree, reach = KDTree(cubes.coordinates[section.traces]), NEAR * trace_spacing(cubes)
    half_width, posted = _WIDTH * max(float(np.ptp(section.position)), 1) / 2, []
    for well in located:
        md = _measured_depths(cubes, well, strips.shift_of(well.name))
        is_hung = not np.isfinite(md).any()
        path = well.position(np.nan_to_num(md), map_unit(well, cubes.volume))
        distance, nearest = tree.query(path)
        near = (is_hung | np.isfinite(md)) & (distance <= reach)
        if near.any():
            md = np.where(near, md, np.nan)
            roles = {} if is_hung else _roles(cubes, well, md, section.traces[nearest], strips)
            across = np.where(near, section.position[nearest], np.nan)
            posted.append(PostedWell(well.name, across, half_width, is_hung, roles))
    return posted


def strip_values(cubes: Cubes, well: PostedWell, what: What) -> FloatArray:
    """What the cubes would show if they held the well's filtered logs. NaN if it lacks one."""
    output = None
    with suppress(MissingDataError):
        if not isinstance(what, Recipe):
            is_input = isinstance(what, str) and what in cubes.roles
            curve = CurveRef(str(what)) if is_input else parse_curve(what)
            if curve.attribute is None and curve.name in well.roles:
                return well.roles[curve.name]
            what, output = curve.recipe() or what, [curve.name]
        if isinstance(what, Recipe):
            computation = what.prepare(
                what.choose(well.roles, output, given=True), output, cubes.volume.sampling
            )
            values = computation.on_arrays(well.roles, start=float(cubes.volume.z[0]))
            return values[computation.outputs[0].name]
    return np.full(well.across.shape, np.nan)


def _measured_depths(cubes: Cubes, well: WellData, shift: float) -> FloatArray:
    z = cubes.volume.z
    with suppress(MissingDataError):
        if cubes.domain == "time":
            return TimeDepth.of(well, shift=shift).md_at(z)
        if well.deviation is not None:
            md = well.deviation.fine_md
            deepest = np.maximum.accumulate(vertical_depth(well, md, "tvdss"))
            return np.asarray(np.interp(z, deepest, md, np.nan, np.nan))
    return np.full(z.shape, np.nan)


def _roles(
    cubes: Cubes, well: WellData, md: FloatArray, traces: np.ndarray, strips: Strips
) -> dict[str, FloatArray]:
    logs, found = WellLogs(well), {}
    if INTERCEPT.name in cubes.roles:
        with suppress(MissingDataError):
            a, b = (log.at(md) for log in reflectivity_logs(logs, strips.wavelet))
            if _has_same_scale(cubes, traces, a):
                found = {INTERCEPT.name: a, GRADIENT.name: b}
    for name in (name for name in cubes.roles if name not in (INTERCEPT.name, GRADIENT.name)):
        # A cube merely named after an attribute need not hold it at its default parameters.
        if name in get_registry().roles or well.log(name) is not None:
            with suppress(MissingDataError):
                found[name] = _filtered(cubes, logs, logs.curve(name), md, strips)
    return found


def _has_same_scale(cubes: Cubes, traces: np.ndarray, intercept: FloatArray) -> bool:
    rows = np.flatnonzero(np.isfinite(intercept))
    if rows.size == 0:
        return False
    seen = cubes.evaluate(INTERCEPT.name, [traces[rows[rows.size // 2]]])[0, rows]
    sizes = np.linalg.norm(np.nan_to_num(seen)), np.linalg.norm(intercept[rows])
    return bool(max(sizes) <= _OTHER_SCALE * min(sizes))


def _filtered(cubes: Cubes, logs: WellLogs, log: Log, md: FloatArray, strips: Strips) -> FloatArray:
    z, step = cubes.volume.z, cubes.volume.sampling.step
    if log.is_coded:
        return np.where(np.isfinite(md), log.at(np.nan_to_num(md), nearest=True), np.nan)
    if cubes.domain == "time":
        relation = TimeDepth.of(logs.well, shift=strips.shift_of(logs.well.name))
    else:
        # Depth is treated as a time at the well's mean velocity.
        sonic = logs.roles.get("vp")
        pace = 2000 / (_NOMINAL_VELOCITY if sonic is None else float(np.nanmean(sonic.values)))
        z, step, placed = pace * z, pace * step, np.isfinite(md)
        relation = TimeDepth(md[placed], z[placed])
    fine = step / _OVERSAMPLING
    cells = relation.cell_means(log, z[0] + fine * np.arange(z.size * _OVERSAMPLING), fine)
    filtered = high_cut(cells, fine, min(strips.high_cut, 500 / step))
    return np.where(np.isfinite(md), filtered[::_OVERSAMPLING], np.nan)
