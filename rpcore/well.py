"""A well as plain, immutable data. Depths are measured depths in metres, unless stated."""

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
    """One curve, on its own depths.

    Parameters
    ----------
    mnemonic : str
        The name of the curve.
    depth : ndarray
        Measured depths, in m, strictly increasing.
    values : ndarray
        One float64 value for each depth, with NaN where the curve is undefined.
    unit : str, optional
        The unit of the values. A log with a role must be in that role's unit.
    role : str, optional
        The name of the role that the log serves, such as "vp".
    description : str, optional
        What the curve is.
    origin : str, optional
        Where it came from, in words.
    derivation : mapping of str to object, optional
        For a derived log, its "method", that method's parameters, and its "sources", which are
        entries of `WellData.fingerprint`.
    scenario : str, optional
        The name of the fluid scenario, if the log describes the well with another pore fluid.

    Examples
    --------
    >>> import numpy as np
    >>> from rpcore.well import Log
    >>> log = Log("VP", np.array([2000.0, 2001.0]), np.array([3000.0, 3100.0]), role="vp")
    >>> log.at(np.array([2000.5, 2002.0])).tolist()
    [3050.0, nan]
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
        """A checksum of the depths and values."""
        return checksum(self.depth, self.values)

    @property
    def impossible(self) -> BoolArray:
        """True where a value is impossible for the log's role. A log without a role has none."""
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
        """Interpolate the log linearly to other depths.

        Parameters
        ----------
        depth : ndarray
            Measured depths, in m.
        nearest : bool, default False
            Whether to take the nearest sample instead, as a log of codes needs.

        Returns
        -------
        ndarray
            The values. They are NaN in gaps and beyond the ends of the log.
        """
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
    """A named interval of a well.

    It includes its top but not its base, so adjoining zones share no sample.

    Parameters
    ----------
    name : str
        The name of the zone.
    top, base : float
        Measured depths, in m. If `base` is None, the zone runs to the bottom of the well.

    Raises
    ------
    RpcoreError
        If the name is blank, a depth is undefined, or the base is above the top.

    Examples
    --------
    >>> import numpy as np
    >>> from rpcore.well import Zone
    >>> Zone("Heimdal", 2153, 2183).contains(np.array([2153.0, 2183.0])).tolist()
    [True, False]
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
        """Find which depths lie in the zone.

        Parameters
        ----------
        depth : ndarray
            Measured depths, in m.

        Returns
        -------
        ndarray of bool
            True for each depth in the zone.
        """
        base = np.inf if self.base is None else self.base
        return (depth >= self.top - DEPTH_TOLERANCE) & (depth < base - DEPTH_TOLERANCE)


@dataclass(frozen=True, eq=False)
class Checkshot:
    """A table of two-way time against depth.

    Parameters
    ----------
    depth : ndarray
        Depths, in m.
    time : ndarray
        Two-way times, in ms.
    reference : str, default "md"
        The kind of depth: "md" (measured), "tvd" (vertical, below the well's datum) or "tvdss"
        (vertical, below sea level).

    Examples
    --------
    >>> import numpy as np
    >>> from rpcore.well import Checkshot
    >>> Checkshot(np.array([1000.0, 2000.0]), np.array([950.0, 1700.0]), "tvdss").reference
    'tvdss'
    """

    depth: FloatArray
    time: FloatArray
    reference: str = "md"


@dataclass(frozen=True, eq=False)
class WellData:
    """One well, with its logs, zones, path and location.

    Parameters
    ----------
    name : str
        The name of the well.
    logs : tuple of Log, optional
        Its curves, each on its own depths.
    uwi : str, optional
        Its unique well identifier.
    zones : tuple of Zone, optional
        Its zones.
    deviation : Deviation, optional
        Its path.
    checkshot : Checkshot, optional
        Its time-depth table.
    x, y : float, optional
        Map coordinates of the well head, in `xy_unit`.
    datum : float, optional
        Height of its zero depth above sea level, in m.
    xy_unit : str, optional
        "m" or "ft". By default the coordinates are in whatever unit the seismic has.
    header : mapping of str to str, optional
        What its files say to identify it, such as its "company" and "field".

    Examples
    --------
    >>> import numpy as np
    >>> from rpcore.well import Log, WellData, Zone
    >>> sonic = Log("VP", np.array([2000.0, 2001.0]), np.array([3000.0, 3100.0]), role="vp")
    >>> well = WellData("A", (sonic,)).with_zones([Zone("Hugin Fm.", 2000, 2050)])
    >>> well.roles()["vp"].mnemonic, well.zone("hugin").base
    ('VP', 2050)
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
        """The names of the well's fluid scenarios."""
        return tuple(dict.fromkeys(log.scenario for log in self.logs if log.scenario))

    def roles(self, scenario: str | None = None) -> dict[str, Log]:
        """Find the log that serves each role.

        A measured log is preferred. If there is none, the last derived log is used.

        Parameters
        ----------
        scenario : str, optional
            A fluid scenario, whose logs then replace the well's own. Its elastic logs do so all
            together, so that substituted velocities are never mixed with in-situ impedances.

        Returns
        -------
        dict of str to Log
            The logs, by the name of their role.

        Raises
        ------
        MissingDataError
            If the well has no such scenario.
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
        """Find a log by its mnemonic.

        Parameters
        ----------
        mnemonic : str
            The name of the curve, in any letter case.

        Returns
        -------
        Log or None
            The log, or None if the well does not have it.
        """
        exact = [log for log in self.logs if log.mnemonic == mnemonic]
        loose = [log for log in self.logs if log.mnemonic.casefold() == mnemonic.casefold()]
        return next(iter(exact + loose), None)

    def zone(self, name: str) -> Zone:
        """Find a zone by its name.

        Parameters
        ----------
        name : str
            The name. Case, spaces and underscores are ignored. A stratigraphic rank may be left out
            if only one zone then matches, so "Hugin" finds "Hugin Fm. VOLVE".

        Returns
        -------
        Zone
            The zone.

        Raises
        ------
        MissingDataError
            If the well has no such zone.
        """
        for zone in self.zones:
            if name_key(zone.name) == name_key(name):
                return zone
        ranked = [z for z in self.zones if name_key(_RANK.sub("", z.name)) == name_key(name)]
        if len(ranked) == 1:
            return ranked[0]
        raise MissingDataError(unknown("zone", name, (zone.name for zone in self.zones)))

    def tvd(self, md: FloatArray) -> FloatArray | None:
        """Convert measured depth to true vertical depth below the well's datum.

        Parameters
        ----------
        md : ndarray
            Measured depths, in m.

        Returns
        -------
        ndarray or None
            Vertical depths in m, with NaN beyond the survey. It is None if the well has neither a
            deviation survey nor a TVD log.
        """
        if self.deviation is not None:
            return self.deviation.at(md).tvd
        log = self.roles().get("tvd")
        return None if log is None else log.at(md)

    def position(self, md: FloatArray, unit: str | None = None) -> FloatArray:
        """Compute the map coordinates of the hole at measured depths.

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
        """Copy the well with another datum.

        Parameters
        ----------
        datum : float
            Height of the well's zero depth above sea level, in m.

        Returns
        -------
        WellData
            The copy. A path that was given below sea level stays where it is.
        """
        path = self.deviation and self.deviation.hung_from(datum)
        return replace(self, datum=datum, deviation=path)

    def with_logs(self, logs: Iterable[Log]) -> WellData:
        """Copy the well with more logs.

        Parameters
        ----------
        logs : iterable of Log
            The logs to add. They go last, and replace any with the same mnemonic.

        Returns
        -------
        WellData
            The copy.
        """
        new = {log.mnemonic.casefold(): log for log in logs}
        kept = (log for log in self.logs if log.mnemonic.casefold() not in new)
        return replace(self, logs=(*kept, *new.values()))

    def with_zones(self, zones: Iterable[Zone]) -> WellData:
        """Copy the well with more zones.

        Parameters
        ----------
        zones : iterable of Zone
            The zones to add. They replace any with the same name.

        Returns
        -------
        WellData
            The copy, with its zones in order of depth.
        """
        merged = {name_key(zone.name): zone for zone in (*self.zones, *zones)}
        return replace(self, zones=tuple(sorted(merged.values(), key=lambda zone: zone.top)))

    def outdated(self) -> list[Log]:
        """Find the derived logs that need to be computed again.

        Returns
        -------
        list of Log
            The logs whose sources have changed, or are outdated themselves.
        """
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
        """Compute the checksums that show when a calibration's data have changed.

        Returns
        -------
        dict of str to str
            An entry for each log, role and zone, and for the deviation survey.
        """
        marks = {f"log:{log.mnemonic}": log.checksum for log in self.logs}
        for scenario in (IN_SITU, *self.scenarios):
            marks |= {f"role:{scenario}:{r}": g.checksum for r, g in self.roles(scenario).items()}
        for zone in self.zones:
            base = None if zone.base is None else float(zone.base)
            marks[f"zone:{name_key(zone.name)}"] = f"{float(zone.top)!r}:{base!r}"
        if self.deviation is not None:
            marks["deviation"] = checksum(self.deviation.md, self.deviation.tvd)
        return marks
