"""A well as plain, immutable data. Depths are measured, in metres, unless they say otherwise."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from rpcore.arrays import BoolArray, FloatArray
from rpcore.errors import MissingDataError, RpcoreError, unknown
from rpcore.roles import ELASTIC_NAMES, GR, LOG_ROLES
from rpcore.trajectory import Deviation as Deviation
from rpcore.units import GRID_UNITS

IN_SITU = "in-situ"
_ROLES = {role.name: role for role in LOG_ROLES}
# Depths that went through feet or through text differ by less than this, in metres.
DEPTH_TOLERANCE = 1e-6
# A unit's rank ends its name, but for a word in capitals that names the field or the interpreter.
_RANK = re.compile(r"[\s_]+(?i:fm|formation|gp|group|mbr?|member)\.?([\s_]+[A-Z]{4,})?$")


def name_key(name: str) -> str:
    """Well and zone names match whatever their case, spaces and underscores."""
    return re.sub(r"[\s_]+", "", name).casefold()


def checksum(*arrays: FloatArray) -> str:
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(np.where(np.isnan(array), np.nan, array).astype("<f8").tobytes())
    return digest.hexdigest()[:24]


@dataclass(frozen=True, eq=False)
class Log:
    """One curve on its own strictly increasing depths, in float64, NaN where undefined.

    A log with a `role` is in that role's unit. `origin` says where it came from, in words.
    A derived log has a `derivation`: its "method", that method's parameters, and its "sources" in
    `WellData.fingerprint`. A log with a `scenario` describes the well under another pore fluid.
    """

    mnemonic: str
    depth: FloatArray
    values: FloatArray
    _: KW_ONLY
    unit: str = ""
    role: str | None = None
    description: str = ""
    origin: str = ""
    derivation: Mapping[str, Any] | None = None
    scenario: str | None = None

    @cached_property
    def checksum(self) -> str:
        return checksum(self.depth, self.values)

    @property
    def impossible(self) -> BoolArray:
        """Where it has a value that its role cannot take. A log without a role has none."""
        role, values = _ROLES.get(self.role or ""), self.values
        low, high = (role and role.possible) or (-np.inf, np.inf)
        # Gamma ray with many different negative values has been shifted, as by normalising.
        if role is GR and np.unique(values[values < 0]).size <= max(values.size // 100, 3):
            low = 0
        bad: BoolArray = (values < low) | (values > high) | np.isinf(values)
        return bad | (values <= 0) if role and role.positive else bad

    @property
    def is_coded(self) -> bool:
        """Whether it has no role and holds only whole numbers, as a lithology log does."""
        defined = self.values[np.isfinite(self.values)]
        return self.role is None and bool((defined == np.round(defined)).all())

    def at(self, depth: FloatArray, *, nearest: bool = False) -> FloatArray:
        """The log at other depths: linear between samples, and NaN in gaps and beyond its ends."""
        own = self.depth
        if own.shape == depth.shape and np.array_equal(own, depth):
            return self.values
        if own.size == 0:
            return np.full(depth.shape, np.nan)
        below = np.searchsorted(own, depth).clip(0, own.size - 1)
        above = (below - 1).clip(0)
        closest = np.where(depth - own[above] <= own[below] - depth, above, below)
        values = self.values[closest] if nearest else np.interp(depth, own, self.values)
        bridged = (depth > own[0]) & (depth < own[-1]) & ~gaps(own)[below]
        on_sample = np.abs(own[closest] - depth) <= DEPTH_TOLERANCE
        return np.where(on_sample, self.values[closest], np.where(bridged, values, np.nan))


def gaps(depth: FloatArray) -> BoolArray:
    """For each sample, whether a stretch without samples lies just above it."""
    steps = np.diff(depth)
    if steps.size == 0:
        return np.zeros(depth.shape, bool)
    # A step is a gap if it is long both for the log as a whole and beside the steps around it.
    padded = np.pad(steps, 1, constant_values=0.0)
    usual = np.maximum(np.median(steps), np.minimum(padded[:-2], padded[2:]))
    return np.concatenate([[False], steps > 4 * usual])


@dataclass(frozen=True)
class Zone:
    """A named interval. It holds its top but not its base, so adjoining zones share no sample.

    A `base` of None runs to the bottom of the well.
    """

    name: str
    top: float
    base: float | None

    def __post_init__(self) -> None:
        if not self.name.strip():
            raise RpcoreError("A zone needs a name.")
        if not np.isfinite([self.top, self.base or 0.0]).all():
            raise RpcoreError(f"Zone '{self.name}' needs a top and a base in metres.")
        if self.base is not None and self.base < self.top:
            raise RpcoreError(
                f"Zone '{self.name}' has its base ({self.base:g} m) above its top "
                f"({self.top:g} m). Give measured depths, the top first."
            )

    def contains(self, depth: FloatArray) -> BoolArray:
        base = np.inf if self.base is None else self.base
        return (depth >= self.top - DEPTH_TOLERANCE) & (depth < base - DEPTH_TOLERANCE)


@dataclass(frozen=True, eq=False)
class Checkshot:
    """Two-way time in ms against depth, which is "md", "tvd" (below the datum) or "tvdss"."""

    depth: FloatArray
    time: FloatArray
    reference: str = "md"


@dataclass(frozen=True, eq=False)
class WellData:
    """All that is known of one well.

    `datum` is the height of its zero depth above sea level, in metres. `x` and `y` place the well
    head on the map, in `xy_unit`: "m", "ft", or None for whatever unit the seismic has. `header`
    holds what its files say to identify it, such as its "company" and "field".
    """

    name: str
    logs: tuple[Log, ...] = ()
    _: KW_ONLY
    uwi: str = ""
    zones: tuple[Zone, ...] = ()
    deviation: Deviation | None = None
    checkshot: Checkshot | None = None
    x: float | None = None
    y: float | None = None
    datum: float | None = None
    xy_unit: str | None = None
    header: Mapping[str, str] = field(default_factory=dict)

    @property
    def scenarios(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(log.scenario for log in self.logs if log.scenario))

    def roles(self, scenario: str | None = None) -> dict[str, Log]:
        """The log that serves each role: a measured one if there is one, else the last derived.

        A scenario's logs stand in for the well's own. Its elastic logs do so all together, so that
        substituted velocities are never mixed with in-situ impedances.
        """
        own = [log for log in self.logs if log.scenario is None]
        derived = [log for log in own if log.derivation is not None]
        measured = [log for log in reversed(own) if log.derivation is None]
        served = {log.role: log for log in (*derived, *measured) if log.role}
        if scenario in (None, IN_SITU):
            return served
        if scenario not in self.scenarios:
            raise MissingDataError(unknown("scenario", str(scenario), (IN_SITU, *self.scenarios)))
        kept = {role: log for role, log in served.items() if role not in ELASTIC_NAMES}
        return kept | {log.role: log for log in self.logs if log.scenario == scenario and log.role}

    def log(self, mnemonic: str) -> Log | None:
        """The log of that mnemonic, in any letter case."""
        exact = [log for log in self.logs if log.mnemonic == mnemonic]
        loose = [log for log in self.logs if log.mnemonic.casefold() == mnemonic.casefold()]
        return next(iter(exact + loose), None)

    def zone(self, name: str) -> Zone:
        """The zone of that name, or else the only one that adds its rank: "Hugin Fm. VOLVE"."""
        for zone in self.zones:
            if name_key(zone.name) == name_key(name):
                return zone
        ranked = [z for z in self.zones if name_key(_RANK.sub("", z.name)) == name_key(name)]
        if len(ranked) == 1:
            return ranked[0]
        raise MissingDataError(unknown("zone", name, (zone.name for zone in self.zones)))

    def tvd(self, md: FloatArray) -> FloatArray | None:
        """Vertical depth below the datum, NaN beyond the survey. None if nothing gives it."""
        if self.deviation is not None:
            return self.deviation.at(md).tvd
        log = self.roles().get("tvd")
        return None if log is None else log.at(md)

    def position(self, md: FloatArray, unit: str | None = None) -> FloatArray:
        """X and Y of the hole at measured depths.

        Parameters
        ----------
        md : array
            Measured depths in metres. Beyond the survey, the position of its end is given.
        unit : {"m", "ft"}, optional
            The unit of the map, such as that of a volume's coordinates. By default it is the
            well's `xy_unit`, or else metres. A well without an `xy_unit` is taken to be in it.

        Returns
        -------
        array of shape (depths, 2)

        Raises
        ------
        MissingDataError
            If the well has no location.

        Examples
        --------
        >>> east = Deviation.from_angles([0, 2000], [30, 30], [90, 90])
        >>> WellData("A", deviation=east, x=0, y=0).position(np.array([1000]), "ft").round()
        array([[1640.,    0.]])
        """
        if self.x is None or self.y is None:
            raise MissingDataError(f"Well {self.name} has no location. Set its X and Y.")
        wanted = GRID_UNITS[unit or self.xy_unit or "m"]
        own = GRID_UNITS[self.xy_unit] if self.xy_unit else wanted
        places = np.tile([self.x, self.y], (md.size, 1)) * (own / wanted)
        if (path := self.deviation) is not None:
            _, north, east = path.at(md.clip(path.md[0], path.md[-1]))
            places += np.column_stack([east, north]) / wanted
        return places

    def with_datum(self, datum: float) -> WellData:
        """The well with this datum. A path that was given below sea level stays where it is."""
        path = self.deviation and self.deviation.hung_from(datum)
        return replace(self, datum=datum, deviation=path)

    def with_logs(self, logs: Iterable[Log]) -> WellData:
        """The well with these logs added last, in place of any of the same mnemonic."""
        new = {log.mnemonic.casefold(): log for log in logs}
        kept = (log for log in self.logs if log.mnemonic.casefold() not in new)
        return replace(self, logs=(*kept, *new.values()))

    def with_zones(self, zones: Iterable[Zone]) -> WellData:
        """The well with these zones added, in place of any of the same name."""
        merged = {name_key(zone.name): zone for zone in (*self.zones, *zones)}
        return replace(self, zones=tuple(sorted(merged.values(), key=lambda zone: zone.top)))

    def outdated(self) -> list[Log]:
        """The derived logs whose sources have changed since, or are outdated themselves."""
        if not any(log.derivation for log in self.logs):
            return []
        marks, found = self.fingerprint(), list[Log]()
        while more := [
            log
            for log in self.logs
            if log not in found
            and any(
                marks.get(key) != mark or mark in (old.checksum for old in found)
                for key, mark in (log.derivation or {}).get("sources", {}).items()
            )
        ]:
            found += more
        return found

    def fingerprint(self) -> dict[str, str]:
        """A checksum for each thing that a calibration can rest on, to tell when it has changed."""
        marks = {f"log:{log.mnemonic}": log.checksum for log in self.logs}
        for scenario in (IN_SITU, *self.scenarios):
            marks |= {f"role:{scenario}:{r}": g.checksum for r, g in self.roles(scenario).items()}
        for zone in self.zones:
            base = None if zone.base is None else float(zone.base)
            marks[f"zone:{name_key(zone.name)}"] = f"{float(zone.top)!r}:{base!r}"
        if self.deviation is not None:
            marks["deviation"] = checksum(self.deviation.md, self.deviation.tvd)
        return marks
