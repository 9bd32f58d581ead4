"""The input volumes of a job, read as one: checked, matched trace by trace, and converted."""

from __future__ import annotations

import threading
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.errors import RpcoreError, note, unknown, warn
from rpcore.plugin.attribute import InputSet
from rpcore.recipe import Recipe
from rpcore.roles import Role
from rpcore.units import Unit
from rpcore_adapters.files import PathLike
from rpcore_adapters.seismic.geometry import MISSING, Grid
from rpcore_adapters.seismic.jobs import plausibility
from rpcore_adapters.seismic.segy import trace_headers as th
from rpcore_adapters.seismic.segy.layout import Layout
from rpcore_adapters.seismic.segy.sample_formats import Bytes
from rpcore_adapters.seismic.segy.trace_headers import Headers, Integers
from rpcore_adapters.seismic.segy.volume import Volume, open_volume

Layouts: TypeAlias = Layout | Mapping[str, Layout] | None

# Coordinates that were cut to whole metres or feet differ by less than this.
_SAME_PLACE = 1.5
_SAMPLES_READ = 500_000
_ONE_SURVEY = "The inputs must cover the same traces and samples: export them alike."
_scanning = threading.Lock()


@dataclass(frozen=True)
class Input:
    role: Role
    volume: Volume
    unit: Unit

    def values(self, records: Bytes) -> FloatArray:
        return self.role.convert(self.volume.samples(records), self.unit)


class Inputs:
    """Volumes by role. Traces are numbered as in the first, `volume`.

    Opening compares a sample of the headers. The rest are compared as their blocks are read, and
    a file is indexed only if its traces turn out to be in another order.
    """

    def __init__(
        self,
        files: Mapping[Role, PathLike],
        units: Mapping[str, str] | None = None,
        layout: Layouts = None,
    ) -> None:
        if not files:
            raise RpcoreError("There is no input volume. Give one as --input ROLE=FILE.sgy.")
        layouts = layout if isinstance(layout, Mapping) else {}
        common = None if isinstance(layout, Mapping) else layout
        self.by_role = {
            role.name: Input(
                role,
                open_volume(path, layout=layouts.get(role.name, common)),
                role.find_unit((units or {}).get(role.name)),
            )
            for role, path in files.items()
        }
        self.first, *others = self.by_role
        self.volume = self.by_role[self.first].volume
        self._grids: dict[str, Grid] = {}
        self._reordered: set[str] = set()
        # The first input that states time or depth speaks for those that do not.
        self.volumes = [item.volume for item in self.by_role.values()]
        self.stating = next((volume for volume in self.volumes if volume.domain), self.volume)
        for name in others:
            self._compare(name)
        self._check_values(stated=units or {})
        if self.volume.places.likely_bytes and not self.volume.prestack:
            warn(f"{self.volume.path} is read without 3D geometry. {self.volume.hint}")
        for name in sorted(self._reordered):
            path = self.by_role[name].volume.path
            note(f"{path} is sorted unlike {self.volume.path}: traces are matched by position.")

    def grid(self, role: str | None = None) -> Grid:
        """The index of an input, or of the first. It is made once, on first use."""
        name = role or self.first
        with _scanning:
            if name not in self._grids:
                self._grids[name] = Grid(self.by_role[name].volume)
            return self._grids[name]

    def records(self, traces: Integers) -> dict[str, Bytes]:
        """Those traces of the first input, and the traces of the others that lie where they do."""
        found = {self.first: self.volume.records(traces)}
        headers = self.volume.headers_of(found[self.first])
        for name in list(self.by_role)[1:]:
            found[name] = self._matching(name, traces, headers)
        return found

    def _matching(self, name: str, traces: Integers, headers: Headers) -> Bytes:
        first, other = self.volume, self.by_role[name].volume
        if name not in self._reordered:
            records = other.records(traces)
            theirs = other.headers_of(records)
            if theirs.order == headers.order and np.array_equal(theirs.raw, headers.raw):
                return records
            differs = first.places.keys(headers) != other.places.keys(theirs)
            if not (differs & ~(headers.dead & theirs.dead)).any():
                self._compare_places(other, traces, headers, theirs)
                return records
            self.grid().check_unique()
            self._reordered.add(name)
        keys = first.places.keys(headers)
        matched = self.grid(name).find(keys)
        if (lacking := (matched == MISSING) & ~headers.dead).any():
            row = int(np.argmax(lacking))
            raise RpcoreError(
                f"{other.path} has no trace at {first.places.describe(keys[row])}, which is "
                f"trace {traces[row] + 1} of {first.path}. {_ONE_SURVEY}"
            )
        records = other.records(np.maximum(matched, 0))
        other.headers_of(records)[th.TRACE_KIND] = np.where(
            matched == MISSING, 2, other.headers_of(records)[th.TRACE_KIND]
        )
        self._compare_places(other, traces, headers, other.headers_of(records))
        return records

    def _compare_places(self, other: Volume, at: Integers, ours: Headers, theirs: Headers) -> None:
        """Traces with equal numbers must agree in whatever else places them."""
        first, live = self.volume, ~(ours.dead | theirs.dead)
        (x, y), (u, v) = first.places.coordinates(ours), other.places.coordinates(theirs)
        located = ((x != 0) | (y != 0)) & ((u != 0) | (v != 0))
        if (apart := live & located & (np.hypot(x - u, y - v) > _SAME_PLACE)).any():
            row = int(np.argmax(apart))
            raise RpcoreError(
                f"Trace {at[row] + 1} of {first.path} is at X {x[row]:.10g}, Y {y[row]:.10g}, and "
                f"in {other.path} at X {u[row]:.10g}, Y {v[row]:.10g}. {_ONE_SURVEY}"
            )
        fields = (
            [th.OFFSET] if first.prestack else list(map(th.Field, first.places.likely_bytes or ()))
        )
        for field in fields:
            if (differs := live & (ours[field] != theirs[field])).any():
                row = int(np.argmax(differs))
                raise RpcoreError(
                    f"Trace {at[row] + 1} has {ours[field][row]} at byte {field.byte} in "
                    f"{first.path}, and {theirs[field][row]} in {other.path}. "
                    + (_ONE_SURVEY if first.prestack else first.hint)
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
                f"{other.domain}, by their text headers. If one of those is wrong, add --domain."
            )
        for fact, (ours, theirs) in facts.items():
            if ours != theirs:
                raise RpcoreError(
                    f"The {fact} is {ours} in {first.path} and {theirs} in {other.path}. "
                    + _ONE_SURVEY
                )
        if first.numbered != other.numbered:
            has, lacks = (first, other) if first.numbered else (other, first)
            raise RpcoreError(f"{has.path} has line numbers and {lacks.path} none. {lacks.hint}")
        if first.trace_count != other.trace_count:
            raise RpcoreError(
                f"{first.path} has {first.trace_count} traces and {other.path} has "
                f"{other.trace_count}{self._first_unmatched(name)}. {_ONE_SURVEY}"
            )

    def _first_unmatched(self, name: str) -> str:
        roles = sorted((self.first, name), key=lambda role: self.by_role[role].volume.trace_count)
        fewer, more = (self.by_role[role].volume for role in roles)
        grid = self.grid(roles[0])
        for _, headers in () if grid.repeated.size else more.scan():
            keys = more.places.keys(headers)
            if (lacking := keys[grid.find(keys) == MISSING]).size:
                place = more.places.describe(lacking[0])
                return f": the first that {fewer.path} lacks is at {place}"
        return ""

    def _check_values(self, stated: Mapping[str, str]) -> None:
        # Away from the first traces, which often lie in an empty corner of the survey.
        traces = self.volume.probe_traces
        spread = traces[len(traces) // 3 :] if traces[-1] >= 2 * len(traces) else traces
        count = max(min(len(spread), _SAMPLES_READ // len(self.volume.z)), 1)
        records = self.records(spread[np.linspace(0, len(spread) - 1, count).astype(int)])
        stride = count * len(self.volume.z) // plausibility.SAMPLE_SIZE | 1
        specimens = {}
        for name, item in self.by_role.items():
            volume = item.volume
            values = volume.samples(records[name]).ravel()[::stride]
            specimens[name] = plausibility.Specimen(
                str(volume.path), item.role, item.unit, values, volume.layout.null is not None
            )
        plausibility.check(specimens)
        assumed = [
            f"{name} in {item.unit.name}"
            for name, item in self.by_role.items()
            if item.role.units and name not in stated
        ]
        if assumed:
            note(f"Taking {', '.join(assumed)}. State other units with --unit ROLE=UNIT.")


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
            f"input {' and '.join(unused)} goes unused."
        )
