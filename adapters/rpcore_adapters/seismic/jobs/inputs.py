"""Read the input volumes of a job together: check, match and convert them trace by trace."""

from __future__ import annotations

import threading
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.errors import RpcoreError, argument, note, unknown, warn
from rpcore.plugin.attribute import InputSet
from rpcore.recipe import Recipe
from rpcore.roles import Role
from rpcore.units import Unit
from rpcore_adapters.files import PathLike
from rpcore_adapters.seismic.geometry import MISSING, Grid
from rpcore_adapters.seismic.jobs import plausibility
from rpcore_adapters.seismic.mutes import mark_mutes
from rpcore_adapters.seismic.opening import open_volume
from rpcore_adapters.seismic.segy.layout import Layout
from rpcore_adapters.seismic.source import (
    ALL,
    Floats,
    Integers,
    Positions,
    TraceBlock,
    VolumeSource,
    file_stamps,
)

Given: TypeAlias = PathLike | VolumeSource
Layouts: TypeAlias = Layout | Mapping[str, Layout] | None

# Coordinates that were cut to whole metres or feet differ by less than this.
_SAME_PLACE = 1.5
_SAMPLES_READ = 500_000
_ONE_SURVEY = "The inputs must cover the same traces and samples. Export them with the same ranges."
_scanning = threading.Lock()


@dataclass(frozen=True)
class Input:
    role: Role
    volume: VolumeSource
    unit: Unit
    layout: Layout

    @classmethod
    def open(cls, role: Role, given: Given, unit: str | None, layout: Layout | None) -> Input:
        volume = (
            given
            if isinstance(given, VolumeSource)
            else open_volume(given, layout=layout, role=role)
        )
        return cls(role, volume, role.find_unit(unit), layout or Layout())

    def load(self, traces: Integers, samples: slice) -> TraceBlock:
        """Fetch traces. In amplitudes, the mutes are undefined."""
        block = self.volume.load(traces, samples)

        def unmuted(rows: slice) -> Floats:
            return mark_mutes(block.values(rows), self.volume, traces[rows], samples)

        return TraceBlock(block.positions, unmuted) if self.role.amplitude else block

    def values(self, block: TraceBlock, rows: slice = ALL) -> FloatArray:
        """Some rows of a block of this volume, as a kernel takes them."""
        return self.role.convert(block.values(rows), self.unit)


class InputVolumes:
    """Volumes by role. Traces are numbered as in the first, `volume`.

    Opening compares a sample of the positions. The rest are compared as their blocks are read, and
    a file is indexed only if its traces turn out to be in another order.
    """

    def __init__(
        self,
        files: Mapping[Role, Given],
        units: Mapping[str, str] | None = None,
        layout: Layouts = None,
    ) -> None:
        if not files:
            flag = argument("inputs", "--input ROLE=FILE.sgy")
            raise RpcoreError(f"There is no input volume. Give one with {flag}.")
        layouts = layout if isinstance(layout, Mapping) else {}
        common = None if isinstance(layout, Mapping) else layout
        self.by_role = {
            role.name: Input.open(
                role, given, (units or {}).get(role.name), layouts.get(role.name, common)
            )
            for role, given in files.items()
        }
        self.first, *others = self.by_role
        self.volume = self.by_role[self.first].volume
        self._grids: dict[str, Grid] = {}
        self._reordered: set[str] = set()
        # The first input that states time or depth speaks for those that do not.
        self.volumes = [item.volume for item in self.by_role.values()]
        self.stamps = [file_stamps(volume) for volume in self.volumes]
        self.stating = next((volume for volume in self.volumes if volume.domain), self.volume)
        for name in others:
            self._compare(name)
        self._check_values(stated=units or {})
        if self.misnumbered and not self.volume.prestack:
            warn(f"{self.volume.path} is read without 3D geometry. {self.volume.hint}")
        for name in sorted(self._reordered):
            path = self.by_role[name].volume.path
            note(
                f"{path} is sorted differently from {self.volume.path}, so traces are matched by "
                "position."
            )

    def grid(self, role: str | None = None) -> Grid:
        """The index of an input, or of the first. It is made once, on first use."""
        name = role or self.first
        with _scanning:
            if name not in self._grids:
                self._grids[name] = Grid(self.by_role[name].volume)
            return self._grids[name]

    @property
    def misnumbered(self) -> bool:
        """Whether the first input seems to have other line numbers than those that were read."""
        return self.volume.likely_keys(self.volume.probe_positions) is not None

    def check_unchanged(self) -> None:
        for volume, stamps in zip(self.volumes, self.stamps, strict=True):
            if file_stamps(volume) != stamps:
                raise RpcoreError(f"{volume.path} changed while it was being read. Run again.")

    def load(self, traces: Integers, samples: slice = ALL) -> dict[str, TraceBlock]:
        """Those traces of the first input, and the traces of the others that lie where they do."""
        found = {self.first: self.by_role[self.first].load(traces, samples)}
        for name in list(self.by_role)[1:]:
            found[name] = self._matching(name, traces, samples, found[self.first].positions)
        return found

    def _matching(self, name: str, traces: Integers, samples: slice, ours: Positions) -> TraceBlock:
        first, other = self.volume, self.by_role[name].volume
        if name not in self._reordered:
            block = self.by_role[name].load(traces, samples)
            theirs = block.positions
            if not ((ours.keys != theirs.keys) & ~(ours.dead & theirs.dead)).any():
                self._compare_places(other, traces, ours, theirs)
                return block
            self.grid().check_unique()
            self._reordered.add(name)
        matched = self.grid(name).find(ours.keys)
        absent = matched == MISSING
        if (lacking := absent & ~ours.dead).any():
            row = int(np.argmax(lacking))
            raise RpcoreError(
                f"{other.path} has no trace at {first.place_name(ours.keys[row])}, which is "
                f"trace {traces[row] + 1} of {first.path}. {_ONE_SURVEY}"
            )
        block = self.by_role[name].load(np.maximum(matched, 0), samples)
        self._compare_places(other, traces, ours, block.positions)

        def values(rows: slice) -> Floats:
            return np.where(absent[rows, None], np.float32(np.nan), block.values(rows))

        return TraceBlock(ours, values) if absent.any() else block

    def _compare_places(
        self, other: VolumeSource, traces: Integers, ours: Positions, theirs: Positions
    ) -> None:
        """Traces with equal numbers must agree in whatever else places them."""
        first, live = self.volume, ~(ours.dead | theirs.dead)
        x, y, u, v = ours.x, ours.y, theirs.x, theirs.y
        if (apart := (x - u) ** 2 + (y - v) ** 2 > _SAME_PLACE**2).any():
            apart &= live & ((x != 0) | (y != 0)) & ((u != 0) | (v != 0))
        for row in np.flatnonzero(apart)[:1]:
            raise RpcoreError(
                f"Trace {traces[row] + 1} of {first.path} is at X {x[row]:.10g}, Y {y[row]:.10g}, "
                f"and in {other.path} at X {u[row]:.10g}, Y {v[row]:.10g}. {_ONE_SURVEY}"
            )
        if first.prestack:
            for row in np.flatnonzero(live & (ours.offset != theirs.offset))[:1]:
                raise RpcoreError(
                    f"Trace {traces[row] + 1} has the offset {ours.offset[row]} in {first.path}, "
                    f"and {theirs.offset[row]} in {other.path}. {_ONE_SURVEY}"
                )
        elif (likely := first.likely_keys(ours)) is not None:
            also = other.likely_keys(theirs)
            for row in () if also is None else np.flatnonzero(live & (likely != also))[:1]:
                raise RpcoreError(
                    f"Trace {traces[row] + 1} seems to lie at one place in {first.path} and at "
                    f"another in {other.path}. {first.hint}"
                )

    def _compare(self, name: str) -> None:
        first, other = self.volume, self.by_role[name].volume
        kinds = {True: "gathers", False: "a stack"}
        facts = {
            "kind": (kinds[first.prestack], kinds[other.prestack]),
            "number of samples": (len(first.z), len(other.z)),
            "sample interval": (f"{first.sampling.step:.7g}", f"{other.sampling.step:.7g}"),
            "first sample (delay)": (f"{first.z[0]:.7g}", f"{other.z[0]:.7g}"),
        }
        if other.domain not in (None, self.stating.domain):
            raise RpcoreError(
                f"{self.stating.path} is in {self.stating.domain} and {other.path} in "
                f"{other.domain}, by their headers. If one of those is wrong, state it with "
                f"{argument('Layout.domain')}."
            )
        for fact, (ours, theirs) in facts.items():
            if ours != theirs:
                raise RpcoreError(
                    f"The {fact} is {ours} in {first.path} and {theirs} in {other.path}. "
                    + _ONE_SURVEY
                )
        if first.numbered != other.numbered:
            has, lacks = (first, other) if first.numbered else (other, first)
            raise RpcoreError(
                f"{has.path} has line numbers but {lacks.path} has none. {lacks.hint}"
            )
        if first.trace_count != other.trace_count:
            raise RpcoreError(
                f"{first.path} has {first.trace_count} traces and {other.path} has "
                f"{other.trace_count}{self._first_unmatched(name)}. {_ONE_SURVEY}"
            )

    def _first_unmatched(self, name: str) -> str:
        roles = sorted((self.first, name), key=lambda role: self.by_role[role].volume.trace_count)
        fewer, more = (self.by_role[role].volume for role in roles)
        grid = self.grid(roles[0])
        for _, positions in () if grid.repeated.size else more.scan_positions():
            keys = positions.keys
            if (lacking := keys[grid.find(keys) == MISSING]).size:
                place = more.place_name(lacking[0])
                return f": the first that {fewer.path} lacks is at {place}"
        return ""

    def _check_values(self, stated: Mapping[str, str]) -> None:
        # Away from the first traces, which often lie in an empty corner of the survey.
        traces = self.volume.probe_traces
        spread = traces[len(traces) // 3 :] if traces[-1] >= 2 * len(traces) else traces
        count = max(min(len(spread), _SAMPLES_READ // len(self.volume.z)), 1)
        blocks = self.load(spread[np.linspace(0, len(spread) - 1, count).astype(int)])
        stride = count * len(self.volume.z) // plausibility.SAMPLE_SIZE | 1
        specimens = {}
        for name, item in self.by_role.items():
            values = blocks[name].values(ALL).ravel()[::stride]
            specimens[name] = plausibility.Specimen(
                str(item.volume.path), item.role, item.unit, values, item.layout.null is not None
            )
        plausibility.check(specimens)
        assumed = [
            f"{name} in {item.unit.name}"
            for name, item in self.by_role.items()
            if item.role.units and name not in stated
        ]
        if assumed:
            flag = argument("units", "--unit ROLE=UNIT")
            note(f"Assuming {', '.join(assumed)}. State other units with {flag}.")


def check_roles(
    given: Mapping[str, object], units: Mapping[str, str] | None, layout: Layouts
) -> None:
    """Refuse a unit or a layout for a role that has no input, since it would pass unnoticed."""
    for name in (*(units or ()), *(layout if isinstance(layout, Mapping) else ())):
        if name not in given:
            raise RpcoreError(unknown("input", name, given))


def warn_of_unused(recipe: Recipe, input_set: InputSet, given: Iterable[str]) -> None:
    if unused := [name for name in given if name not in input_set.role_names]:
        warn(
            f"{recipe.attribute.name} is computed from {' + '.join(input_set.role_names)}, so the "
            f"input {' and '.join(unused)} is not used."
        )
