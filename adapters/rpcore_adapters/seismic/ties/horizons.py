"""The times of a model's horizons, at any trace and at any well."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.errors import RpcoreError, note, warn
from rpcore.well import checksum
from rpcore_adapters.files import PathLike
from rpcore_adapters.formats import Horizon, read_horizon
from rpcore_adapters.seismic.source import Positions, VolumeSource

_NEAREST_PICKS = 4


class HorizonFile(NamedTuple):
    """Where a horizon is read from: its file, and the `name` and `z_unit` of `read_horizon`."""

    path: PathLike
    name: str | None = None
    unit: str | None = None

    def read(self) -> Horizon:
        return read_horizon(self.path, name=self.name, z_unit=self.unit)


Horizons: TypeAlias = Sequence[Horizon | HorizonFile | PathLike]


class Layering:
    """Horizons in time on one volume, from the top down. With none, the layers are flat.

    Holes in a horizon, and the ground beyond it, take its nearest picks. Where a horizon rises
    above the one before it, the layer between them has pinched out.
    """

    def __init__(self, horizons: Sequence[Horizon], volume: VolumeSource) -> None:
        probe = volume.probe_positions
        probe = probe[np.flatnonzero(~probe.dead)] if not probe.dead.all() else probe
        surfaces = [_HorizonGrid(horizon, volume, probe) for horizon in horizons]
        self._surfaces = sorted(surfaces, key=lambda surface: np.median(surface.on(probe)))
        self.names = [surface.name for surface in self._surfaces]
        self.marks = [surface.mark for surface in self._surfaces]
        for upper, lower in zip(self._surfaces, self._surfaces[1:], strict=False):
            thickness = lower.on(probe) - upper.on(probe)
            if not thickness.any():
                raise RpcoreError(
                    f"{upper.name} and {lower.name} are the same horizon. Give it once."
                )
            if share := float(np.mean(thickness < -volume.sampling.step)):
                warn(
                    f"{lower.name} lies above {upper.name} at {share:.0%} of the traces, where the "
                    "layer between them is taken to have pinched out. Check the picks."
                )

    def on(self, positions: Positions) -> FloatArray:
        """The times at these traces, as (traces, horizons). Flat layers have one horizon, at 0."""
        times = [surface.on(positions) for surface in self._surfaces] or [np.zeros(len(positions))]
        return np.maximum.accumulate(np.column_stack(times), axis=1)

    def beyond(self, index: int, place: FloatArray, nearest: Positions) -> float:
        """The time of one horizon at a place off the volume, whose nearest trace is given."""
        return self._surfaces[index].at(place, nearest)


class _HorizonGrid:
    """A horizon's picks, found by line numbers if both it and the volume have them."""

    def __init__(self, horizon: Horizon, volume: VolumeSource, probe: Positions) -> None:
        from scipy.spatial import KDTree

        horizon.require("time", volume.path)
        self.name, picked = horizon.name, np.isfinite(horizon.z)
        lines, xy = (
            None if first is None or second is None else np.column_stack([first, second])[picked]
            for first, second in ((horizon.inline, horizon.crossline), (horizon.x, horizon.y))
        )
        self._by_lines = lines is not None and volume.numbered
        if (picks := lines if self._by_lines else xy) is None:
            raise RpcoreError(
                f"{volume.path} has no line numbers, which are needed to locate the picks of "
                f"{horizon.name}."
            )
        self._z, self._xy, self._probe = horizon.z[picked], xy, probe
        self.mark = checksum(picks, self._z)
        wanted = self._places(probe)
        margin = max(np.ptp(wanted, axis=0).max() / 10, 1)
        over = (picks >= wanted.min(axis=0) - margin) & (picks <= wanted.max(axis=0) + margin)
        if not (over.all(axis=1) & (self._z >= volume.z[0]) & (self._z <= volume.z[-1])).any():
            raise RpcoreError(
                f"No pick of {horizon.name} lies within {volume.path}, which runs from "
                f"{volume.z[0]:g} to {volume.z[-1]:g} ms. Check its positions and its unit."
            )
        self._tree = KDTree(picks, balanced_tree=False)
        if unpicked := float(np.mean(self._tree.query(wanted)[0] > 0.5)):
            note(
                f"{unpicked:.0%} of the traces have no pick of {self.name}, so the nearest pick "
                "is used."
            )

    def on(self, positions: Positions) -> FloatArray:
        count = min(_NEAREST_PICKS, self._z.size)
        return self._mean(*self._tree.query(self._places(positions), k=range(1, count + 1)))

    def at(self, place: FloatArray, nearest: Positions) -> float:
        if self._xy is not None:
            distance = np.hypot(*(self._xy - place).T)
            rows = np.argsort(distance)[:_NEAREST_PICKS]
            return float(self._mean(distance[None, rows], rows[None])[0])
        # A horizon may reach beyond a cropped volume, whose traces tie lines to the map.
        offsets = np.column_stack([self._probe.x, self._probe.y]) - place
        design = np.column_stack([np.ones(len(offsets)), offsets])
        lines = self._places(self._probe)
        if np.linalg.matrix_rank(lines - lines[0]) == 2:
            inline, crossline = np.rint(np.linalg.lstsq(design, lines)[0][0])
            nearest = Positions([inline], [crossline])
        return float(self.on(nearest)[0])

    def _places(self, at: Positions) -> FloatArray:
        columns = (at.inline, at.crossline) if self._by_lines else (at.x, at.y)
        return np.column_stack(columns).astype(float)

    def _mean(self, distance: FloatArray, rows: np.ndarray) -> FloatArray:
        weights = 1 / (distance**2 + 1e-12)
        return np.asarray((weights * self._z[rows]).sum(axis=1) / weights.sum(axis=1))
