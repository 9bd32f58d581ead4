"""Derive a log that a well lacks, and store it beside the measured logs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from rpcore.arrays import FloatArray, as_float
from rpcore.errors import MissingDataError, RpcoreError, command, unknown, warn
from rpcore.logs import WHOLE_WELL, Interval, WellLogs
from rpcore.plugin.derivation import Derivation
from rpcore.plugin.parameters import Choice, Values, parse_settings, with_defaults
from rpcore.plugin.registry import get_registry
from rpcore.roles import IS, VPVS, VS, Role
from rpcore.well import Log, WellData
from rpcore_adapters.wells.each_well import each_well, free_mnemonic, warn_of_outdated
from rpcore_db import Store

_SHEAR = (VS.name, IS.name, VPVS.name)


def derive(
    store: Store,
    what: str,
    *,
    wells: Sequence[str] | None = None,
    settings: Values | None = None,
    curves: Mapping[str, str] | None = None,
    interval: Interval = WHOLE_WELL,
) -> dict[str, Log]:
    """Derive a log, such as shale volume or porosity, over the whole of each well and store it.

    The new log replaces an earlier derived log, but never a measured one.

    Parameters
    ----------
    store : Store
        The project database.
    what : str
        The log to derive: "shale-volume", "porosity", "sw", "shear", or one from a plugin.
    wells : sequence of str, optional
        The names of the wells to use. The default is every well.
    settings : mapping, optional
        The parameters of the derivation, by name. The setting "method" chooses the method.
    curves : mapping of str to str, optional
        Input curves by role, to use instead of those that normally serve the roles.
    interval : Interval, optional
        The zone or depth range from which the ends of the gamma-ray scale are taken, unless
        `settings` gives them.

    Returns
    -------
    dict of str to Log
        The new log of each well, by well name.

    Raises
    ------
    RpcoreError
        If the log or a setting is unknown, or no well has the inputs.

    Examples
    --------
    >>> from rpcore_adapters.wells import derive
    >>> derive(store, "shale-volume", wells=["A"])  # doctest: +SKIP
    """
    derivation, values = _chosen(what, settings or {})
    if derivation.constants is None and interval != WHOLE_WELL:
        raise RpcoreError(
            f"{derivation.log} does not use an interval. Leave out the zone and depths."
        )

    def work(well: WellData) -> Log:
        well, log = _with_derived(well, derivation, values, curves or {}, interval)
        store.save_well(well)
        return log

    with store.transaction():
        return each_well(store, wells, work)


def _chosen(what: str, settings: Values) -> tuple[Derivation, Values]:
    """The method that the settings choose for a log, named as such or by role, and its values."""
    offered = get_registry().derivations.values()
    methods = {d.method: d for d in offered if what in (d.log, d.role.name)}
    if not methods:
        raise RpcoreError(unknown("derived log", what, dict.fromkeys(d.log for d in offered)))
    choice = Choice("method", "Method", tuple(methods))
    named = next((value for key, value in settings.items() if key.lower() == choice.name), None)
    derivation = methods[choice.parse(named)]
    parameters = (choice, *derivation.parameters)
    given = parse_settings(parameters, settings, derivation.log)
    return derivation, with_defaults(parameters, given)


def lacking(role: Role) -> MissingDataError:
    """The error for a well without the log of a role, with the way to get one."""
    names = [d.log for d in get_registry().derivations.values() if d.role.name == role.name]
    fix = f" Derive one with {command('derive', 'derive ' + names[0])}." if names else ""
    return MissingDataError(f"It has no {role.name} ({role.label}) log.{fix}")


class _RoleReader:
    """Reads roles on the depths of the first one read, and remembers which logs gave them."""

    def __init__(self, well: WellData, chosen: Mapping[str, str]) -> None:
        self.logs, self.chosen = WellLogs(well), chosen
        self.used: dict[str, Log] = {}

    @property
    def depth(self) -> FloatArray:
        return next(iter(self.used.values())).depth

    def __call__(self, role: Role) -> FloatArray:
        if role.name in self.chosen:
            log = self.logs.curve(self.chosen[role.name])
            if objection := role.contradiction(log.values):
                raise MissingDataError(f"{log.mnemonic} cannot be {role.name}: {objection}.")
        elif role.name in self.logs.roles:
            log = self.logs.curve(role.name)
        else:
            raise lacking(role)
        self.used[role.name] = log
        return log.at(self.depth)


def _with_derived(
    well: WellData,
    derivation: Derivation,
    values: Values,
    curves: Mapping[str, str],
    interval: Interval,
) -> tuple[WellData, Log]:
    role, read = derivation.role, _RoleReader(well, curves)
    if derivation.constants is not None:
        found = derivation.constants(lambda r: read(r)[interval.contains(well, read.depth)], values)
        values = {**values, **found}
    with np.errstate(all="ignore"):
        result = as_float(derivation.compute(read, values))
    if not read.used or result.shape != read.depth.shape:
        raise RpcoreError(
            f"The method {derivation.name} must read a log and give one value for each of its "
            "depths. This is a bug in its plugin; please report it to the author."
        )
    result = np.where(np.isfinite(result), result, np.nan)
    if unread := [name for name in curves if name not in read.used]:
        raise RpcoreError(
            f"This method reads {', '.join(read.used)}, and does not use {', '.join(unread)}."
        )
    if not np.isfinite(result).any():
        raise MissingDataError(f"No sample of {', '.join(read.used)} gives a {role.name}.")
    if objection := role.contradiction(result):
        warn(f"{well.name}: check the derived {role.name}, since {objection}.")

    earlier = [x for x in well.logs if x.role == role.name and x.derivation and not x.scenario]
    well = replace(well, logs=tuple(log for log in well.logs if log not in earlier))
    inputs = {name: log.mnemonic for name, log in read.used.items()}
    record = {key: value for key, value in values.items() if value is not None} | {"inputs": inputs}
    record["sources"] = read.logs.sources()
    log = Log(
        free_mnemonic(well, f"{role.name.upper()}_DERIVED"),
        read.depth,
        result,
        unit=role.unit,
        role=role.name,
        description=f"{role.label} ({values['method']})",
        origin=f"derived from {', '.join(inputs.values())}",
        derivation=record | ({"predicted": True} if role.name in _SHEAR else {}),
    )
    if (measured := well.roles().get(role.name)) is not None:
        warn(
            f"{well.name}: the measured {measured.mnemonic} still serves as {role.name}. The new "
            f"log is stored under the name {log.mnemonic}."
        )
    well = well.with_logs([log])
    warn_of_outdated(well)
    return well, log
