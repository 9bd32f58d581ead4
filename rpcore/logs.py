"""The curves and attributes of one well, brought to common depths."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rpcore.arrays import BoolArray, FloatArray
from rpcore.curves import CurveRef, parse_curve
from rpcore.errors import MissingDataError, RpcoreError, argument, command, entry, unknown, warn
from rpcore.plugin.attribute import InputSet, Output, Sample, Sampling
from rpcore.plugin.registry import get_registry
from rpcore.recipe import Recipe
from rpcore.roles import IP, IS, LOG_ROLES, Role
from rpcore.well import DEPTH_TOLERANCE, IN_SITU, Log, WellData, name_key

_IMPORTED = frozenset(role.name for role in LOG_ROLES)
_SCREENED = ("sw", "phi", "vsh", "gr")
MAX_EVEN_SAMPLES = 5_000_000


@dataclass(frozen=True)
class Interval:
    """The part of a well to use: a zone, a range of depths, or by default the whole well.

    Parameters
    ----------
    zone : str, optional
        The name of a zone.
    top, base : float, optional
        Measured depths, in m. Both ends are included, and either may be left open.

    Raises
    ------
    RpcoreError
        If both a zone and a depth are given, or the top is below the base.

    Examples
    --------
    >>> from rpcore import Interval
    >>> print(Interval(top=2155, base=2355))
    2155-2355 m
    """

    zone: str | None = None
    top: float | None = None
    base: float | None = None

    def __post_init__(self) -> None:
        if self.zone is not None and (self.top is not None or self.base is not None):
            raise RpcoreError("Give either a zone or a top and base, not both.")
        if self.top is not None and self.base is not None and self.top > self.base:
            raise RpcoreError(
                f"The top ({self.top:g} m) is below the base ({self.base:g} m). Swap them."
            )

    def __str__(self) -> str:
        if self.top is None:
            return self.zone or ("" if self.base is None else f"above {self.base:g} m")
        return f"below {self.top:g} m" if self.base is None else f"{self.top:g}-{self.base:g} m"

    def contains(self, well: WellData, depth: FloatArray) -> BoolArray:
        """Find which depths of a well lie in the interval.

        Parameters
        ----------
        well : WellData
            The well, in which a zone is looked up.
        depth : ndarray
            Measured depths, in m.

        Returns
        -------
        ndarray of bool
            True for each depth in the interval.

        Raises
        ------
        MissingDataError
            If the well has no such zone.
        """
        if self.zone is not None:
            return well.zone(self.zone).contains(depth)
        top = -np.inf if self.top is None else self.top
        base = np.inf if self.base is None else self.base
        return (depth >= top - DEPTH_TOLERANCE) & (depth <= base + DEPTH_TOLERANCE)


WHOLE_WELL = Interval()


@dataclass(frozen=True, eq=False)
class LogTable:
    """Several curves of one well, on common depths. Index the table by name to get a curve.

    Attributes
    ----------
    well : str
        The name of the well.
    depth : ndarray
        Measured depth of each row, in m.
    values : mapping of str to ndarray
        The curves by name, with NaN where they are undefined.
    columns : tuple of Output
        The name, label and unit of each curve, in the same order.

    Examples
    --------
    >>> import numpy as np
    >>> from rpcore import Output
    >>> from rpcore.logs import LogTable
    >>> curves, columns = {"ip": np.array([6600.0])}, (Output("ip", "P impedance"),)
    >>> LogTable("A", np.array([2000.0]), curves, columns)["ip"].tolist()
    [6600.0]
    """

    well: str
    depth: FloatArray
    values: Mapping[str, FloatArray]
    columns: tuple[Output, ...]

    def __getitem__(self, name: str) -> FloatArray:
        return self.values[name]


class WellLogs:
    """Finds and computes the curves of a well, in situ or in a scenario.

    `used` gathers the logs that were read, by their key in `WellData.fingerprint`. An impossible
    saturation, porosity, shale volume or gamma ray is some other null, and is read as undefined.
    """

    def __init__(self, well: WellData, scenario: str | None = None) -> None:
        self.well = well
        self.scenario = scenario or IN_SITU
        self.roles = {r: log for r, log in well.roles(scenario).items() if _has_data(log)}
        self._assigned = dict(self.roles)
        self.used: dict[str, Log] = {}
        self._factors: dict[str, tuple[str, str]] = {}
        self._unfit: dict[str, str] = {}
        self._adopt(get_registry().roles.values())
        if (path := well.deviation) is not None:
            self.roles["tvd"] = Log("TVD", path.fine_md, path.at(path.fine_md).tvd, role="tvd")

    def curve(self, curve: str | CurveRef) -> Log:
        """A curve by role, mnemonic or attribute output, on its own depths."""
        ref = parse_curve(curve)
        if ref.attribute is None and ref.name in self.roles:
            return self._role(ref.name)
        # A measured curve is meant before an attribute of the same name, unless that has settings.
        bare = ref.attribute is None or (isinstance(curve, str) and "(" not in curve)
        if bare and (log := self._mnemonic(str(curve))) is not None:
            return log
        if (recipe := ref.recipe()) is not None:
            table = self.compute(recipe, [ref.name])
            name = table.columns[0].name
            return Log(name, table.depth, table[name], unit=ref.unit, description=ref.label)
        known = [*self.roles, *(log.mnemonic for log in self.well.logs)]
        raise MissingDataError(unknown("curve", ref.name, dict.fromkeys(known)))

    def role_at(self, role: str, depth: FloatArray) -> FloatArray:
        """The curve of a role that the well has, at these depths."""
        log = self._role(role)
        if role == "tvd" and (tvd := self.well.tvd(depth)) is not None:
            return tvd
        return log.at(depth)

    def basis(self, roles: Sequence[str]) -> FloatArray:
        """The depths on which these roles are brought together: those of the first."""
        return self.roles[roles[0]].depth

    def complete(self, sets: Sequence[InputSet]) -> None:
        """Find what else the well has for these sets, if it cannot serve one of them as it is."""
        wanted = {role.name: role for inputs in sets for role in inputs.roles}
        self._adopt(wanted.values())
        if any(set(inputs.role_names) <= self.roles.keys() for inputs in sets):
            return
        if faults := [self._unfit[name] for name in wanted if name in self._unfit]:
            raise MissingDataError(faults[0])
        self.add_impedances()

    def add_impedances(self) -> None:
        """Those that the well lacks, from velocity and density."""
        for role, velocity in ((IP, "vp"), (IS, "vs")):
            if role.name not in self.roles and {velocity, "rho"} <= self.roles.keys():
                v, rho = self.roles[velocity], self.roles["rho"]
                name, values = f"{v.mnemonic}*{rho.mnemonic}", v.values * rho.at(v.depth)
                self.roles[role.name] = Log(name, v.depth, values, unit=role.unit, role=role.name)
                self._factors[role.name] = velocity, "rho"

    def compute(self, recipe: Recipe, outputs: Sequence[str] | None = None) -> LogTable:
        """An attribute over the whole well, from whichever sufficient set of logs it has."""
        attribute, forced = recipe.attribute, recipe.input_set
        self.complete([attribute.input_set(forced)] if forced else attribute.inputs)
        inputs = recipe.choose(self.roles, outputs)
        depth, sampling = self.basis(inputs.role_names), None
        if not isinstance(inputs.context, Sample):
            depth, sampling = _regular(depth)
        computation = recipe.prepare(inputs, outputs, sampling)
        arrays = {name: self.role_at(name, depth) for name in inputs.role_names}
        for role in inputs.roles:
            if doubt := get_registry().mistaken(role, arrays[role.name]):
                warn(f"{self.well.name}, {self.roles[role.name].mnemonic}: {doubt}.")
        values = computation.on_arrays(arrays, start=float(depth[0]))
        return LogTable(self.well.name, depth, values, computation.outputs)

    def table(self, curves: Sequence[str | CurveRef], interval: Interval = WHOLE_WELL) -> LogTable:
        """Several curves on the depths of the first, keyed by `str(curve)`. Rows may hold NaN."""
        logs = [self.curve(curve) for curve in curves]
        depth = logs[0].depth[interval.contains(self.well, logs[0].depth)]
        values, columns = {}, {}
        for curve, log in zip(curves, logs, strict=True):
            ref, key, coded = parse_curve(curve), str(curve), log.is_coded
            values[key] = log.at(depth, nearest=coded)
            columns[key] = Output(key, ref.label, log.unit or ref.unit, categorical=coded)
        return LogTable(self.well.name, depth, values, tuple(columns.values()))

    @property
    def used_prediction(self) -> bool:
        """Whether a log that was read rests on predicted shear."""
        return any((log.derivation or {}).get("predicted") for log in self.used.values())

    def screened_at(self, depth: FloatArray) -> BoolArray:
        """Where a log that was read is undefined only because its value there is impossible."""
        found = np.zeros(depth.shape, bool)
        for log in self.used.values():
            if (screened := _screened(log)) is not log:
                found |= np.isnan(screened.at(depth)) & np.isfinite(log.at(depth))
        return found

    def outdated(self) -> list[str]:
        """Warnings of the derived logs and scenarios that were read and should be made again.

        They rest on what has changed, or they failed the check that was made with them.
        """
        read = [log for log in self.used.values() if log.derivation]
        refuted = dict.fromkeys(
            f"In {self.well.name}, the scenario {log.scenario} failed its check. {how['check']}"
            for log in read
            if (how := log.derivation or {}).get("refuted")
        )
        return [*outdated_warning(self.well, read), *refuted] if read else []

    def sources(self, interval: Interval = WHOLE_WELL) -> dict[str, str]:
        """The part of the well's fingerprint that what was read so far rests on."""
        marks = self.well.fingerprint()
        keys = list(self.used)
        if interval.zone is not None:
            keys.append(f"zone:{name_key(self.well.zone(interval.zone).name)}")
        return {key: marks[key] for key in keys if key in marks}

    def _adopt(self, roles: Iterable[Role]) -> None:
        """A curve named after a role that import did not assign (`intercept`) serves it.

        Roles may share a name, so the unit and range are checked anew for each that is asked for.
        """
        for role in (role for role in roles if role.name not in _IMPORTED):
            if (log := self._assigned.get(role.name) or self.well.log(role.name)) is None:
                continue
            try:
                self.roles[role.name] = _in_unit_of(role, log)
                self._unfit.pop(role.name, None)
            except RpcoreError as error:
                self.roles.pop(role.name, None)
                self._unfit[role.name] = (
                    f"{log.mnemonic} cannot serve as {role.name}: {error} Fix this with "
                    f"{command('set_roles', 'wells set WELL')}, giving "
                    f"{entry('curves', role.name, 'MNEMONIC')} and {argument('units', '--unit')}."
                )

    def _role(self, role: str) -> Log:
        log = self.roles[role]
        if role == "tvd" and self.well.deviation is not None:
            self.used["deviation"] = log
        elif role in self._factors:
            for factor in self._factors[role]:
                self._role(factor)
        else:
            self.used[f"role:{self.scenario}:{role}" if log.role else f"log:{log.mnemonic}"] = log
        return _screened(log)

    def _mnemonic(self, mnemonic: str) -> Log | None:
        log = self.well.log(mnemonic)
        if log is None:
            return None
        # In a scenario SWE means that scenario's saturation, and not the in-situ curve.
        if self.scenario != IN_SITU and log.role and log.scenario is None:
            return self._role(log.role) if log.role in self.roles else None
        self.used[f"log:{log.mnemonic}"] = log
        return _screened(log)


def _in_unit_of(role: Role, log: Log) -> Log:
    """A log that was imported before the role's plugin was installed is still as it was read."""
    unit = role.find_unit(log.unit if role.unit and log.unit not in ("", role.unit) else None)
    if objection := role.contradiction(log.values, unit):
        raise RpcoreError(f"{objection}.")
    return replace(log, values=role.convert(log.values, unit), unit=role.unit or log.unit)


def _screened(log: Log) -> Log:
    if log.role not in _SCREENED or not (bad := log.impossible).any():
        return log
    return replace(log, values=np.where(bad, np.nan, log.values))


def outdated_warning(well: WellData, among: Iterable[Log]) -> list[str]:
    """One sentence on those of the logs that are outdated, or none."""
    old = well.outdated()
    names = dict.fromkeys(
        f"the scenario {log.scenario}" if log.scenario else log.mnemonic
        for log in among
        if log in old
    )
    listed = ", ".join(names)
    return [
        f"In {well.name}, the logs behind {listed} have changed. Run the derivation or "
        "substitution again."
    ] * bool(names)


def _has_data(log: Log) -> bool:
    return bool(np.isfinite(log.values).any())


def _regular(depth: FloatArray) -> tuple[FloatArray, Sampling]:
    """Evenly spaced depths: these, if they are so already within the rounding of a text file."""
    if depth.size < 2:
        raise MissingDataError("The logs have fewer than two samples.")
    count = round(float((depth[-1] - depth[0]) / np.median(np.diff(depth)))) + 1
    if count > max(MAX_EVEN_SAMPLES, 2 * depth.size):
        above = int(np.argmax(np.diff(depth)))
        raise MissingDataError(
            f"The logs jump from {depth[above]:g} to {depth[above + 1]:g} m, so an even step would "
            f"take {count:,} samples, and the limit is {MAX_EVEN_SAMPLES:,}. If one of these "
            "depths is wrong, correct it, remove the well and add it again."
        )
    step = float(depth[-1] - depth[0]) / (count - 1)
    even = np.linspace(depth[0], depth[-1], count)
    if count == depth.size and np.abs(even - depth).max() < 0.05 * step:
        even = depth
    return even, Sampling(step, "depth")
