"""Substitute the pore fluid in the stored wells, and store the results as scenarios."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rpcore.arrays import BoolArray, FloatArray
from rpcore.errors import MissingDataError, RpcoreError, note, setting, warn
from rpcore.logs import WHOLE_WELL, Interval, WellLogs
from rpcore.plugin.parameters import Parameter, Values, parse_settings, with_defaults
from rpcore.pore_fluids import (
    FLUID_PARAMETERS,
    GEOTHERM,
    SATURATIONS,
    PoreFluids,
    assumed_conditions,
    new_saturations,
)
from rpcore.rocks import substitution as core
from rpcore.roles import PHI, RHO, SW, VP, VS
from rpcore.well import IN_SITU, Log, WellData
from rpcore_adapters.wells.derived import lacking
from rpcore_adapters.wells.each_well import each_well, free_mnemonic
from rpcore_db import Store

PARAMETERS: tuple[Parameter, ...] = (
    *SATURATIONS,
    core.HYDROCARBON,
    *FLUID_PARAMETERS,
    *GEOTHERM,
    *core.MINERALS,
    *core.CUT_OFFS,
)
# The scenarios whose names say what they are. Pay keeps some water, whatever fills it.
_PRESETS: dict[str, Values] = {
    "brine": {},
    "oil": {"oil_saturation": 0.8},
    "gas": {"gas_saturation": 0.8},
}


@dataclass(frozen=True)
class Substituted:
    """What became of the samples in one well's interval, and the mean changes in those substituted.

    `unchanged` are outside the cut-offs, `impossible` imply no dry rock, `undefined` lack an input.
    """

    well: str
    scenario: str
    substituted: int
    unchanged: int
    impossible: int
    undefined: int
    vp_change: float
    vs_change: float
    rho_change: float


def substitute(
    store: Store,
    scenario: str,
    *,
    wells: Sequence[str] | None = None,
    settings: Values | None = None,
    interval: Interval = WHOLE_WELL,
) -> list[Substituted]:
    """Substitute the pore fluid by Gassmann's relation, and store the logs as a scenario.

    The scenario holds Vp, Vs, density and Sw, and replaces any scenario of the same name. Samples
    outside the interval or the reservoir cut-offs keep their in-situ values.

    Parameters
    ----------
    store : Store
        The project database.
    scenario : str
        The scenario's name. "brine", "oil" and "gas" need no saturations, and the last two use Sw =
        0.2. Any other name needs `oil_saturation` or `gas_saturation` in `settings`.
    wells : sequence of str, optional
        The names of the wells to use. The default is every well.
    settings : mapping, optional
        The saturations, fluid properties, minerals and cut-offs, by name.
    interval : Interval, optional
        The zone or depth range to use. The default is the whole well.

    Returns
    -------
    list of Substituted
        A summary of the substitution in each well.

    Raises
    ------
    RpcoreError
        If the name or a setting is invalid, or no well has the logs that are needed.

    Examples
    --------
    >>> from rpcore_adapters.wells import substitute
    >>> substitute(store, "fizz", settings={"gas_saturation": 0.1})  # doctest: +SKIP
    """
    name = scenario_name(scenario)
    given = parse_settings(PARAMETERS, settings or {}, "substitute")
    if not any(parameter.name in given for parameter in SATURATIONS):
        if name not in _PRESETS:
            raise RpcoreError(
                f"Say what fills the pores in '{name}', with {setting('oil_saturation=...')} or "
                "gas_saturation=...; or name the scenario brine, oil or gas."
            )
        given |= _PRESETS[name]
    values = with_defaults(PARAMETERS, given)
    oil, gas = new_saturations(values).values()
    note(f"Scenario {name}: brine {1 - oil - gas:.3g}, oil {oil:.3g}, gas {gas:.3g}.")

    def work(well: WellData) -> Substituted:
        well, outcome = _substituted(well, name, values, interval)
        store.save_well(well)
        return outcome

    with store.transaction():
        return list(each_well(store, wells, work).values())


def scenario_name(scenario: str) -> str:
    """The name as it is stored, if it can name a scenario."""
    name = scenario.lower()
    if name == IN_SITU or not re.fullmatch(r"[a-z][a-z0-9_-]{0,31}", name):
        raise RpcoreError(
            f"'{scenario}' cannot name a scenario. Use up to 32 letters, digits and hyphens, "
            f"starting with a letter, and not '{IN_SITU}'."
        )
    return name


def rock_curves(logs: WellLogs) -> tuple[FloatArray, dict[str, FloatArray]]:
    """The curves by role, with velocities from impedances where the well has only those."""
    roles = logs.roles
    p = "vp" if "vp" in roles or "ip" not in roles else "ip"
    s = next((role for role in ("vs", "is", "vpvs") if role in roles), "vs")
    for role, source in ((VP, p), (VS, s), (RHO, "rho"), (PHI, "phi")):
        if source not in roles:
            raise lacking(role)
    if "sw" not in roles:
        raise MissingDataError(
            f"{lacking(SW)} If the well is wet, add {setting('method=wet', '--method wet')} to "
            "that."
        )
    depth = logs.basis([p])
    names = [p, s, "rho", "phi", "sw", *(role for role in ("vsh", "tvd") if role in roles)]
    curves = {name: logs.role_at(name, depth) for name in names}
    if p == "ip":
        curves["vp"] = curves["ip"] / curves["rho"]
    if s != "vs":
        curves["vs"] = curves["is"] / curves["rho"] if s == "is" else curves["vp"] / curves["vpvs"]
    return depth, curves


def _substituted(
    well: WellData, scenario: str, values: Values, interval: Interval
) -> tuple[WellData, Substituted]:
    logs = WellLogs(well)
    depth, curves = rock_curves(logs)
    sand = interval.contains(well, depth) & core.is_reservoir(curves, values)
    if count := int((sand & core.has_unnamed_hydrocarbon(curves, values)).sum()):
        raise MissingDataError(
            f"{count} reservoir samples have Sw below {core.WET}. State their in-situ hydrocarbon "
            f"with {setting('hydrocarbon=oil')} or gas."
        )
    new = core.substitute_curves(curves, values, PoreFluids.of(values, curves.get("tvd")))
    return with_scenario(logs, scenario, new, values, interval)


def with_scenario(
    logs: WellLogs,
    scenario: str,
    new: core.Curves,
    values: Values,
    interval: Interval,
    more_doubts: Sequence[str] = (),
) -> tuple[WellData, Substituted]:
    """The well with `new` as a scenario in the interval. `values` are kept as its derivation."""
    well, (depth, curves) = logs.well, rock_curves(logs)
    within = interval.contains(well, depth)
    sand = within & core.is_reservoir(curves, values)
    outcome = _outcome(well.name, scenario, curves, new, within)
    fluids = PoreFluids.of(values, curves["tvd"][sand] if "tvd" in curves else None)
    described = fluids.describe(core.phases_used(values))
    note(f"{well.name}: {described}.")
    doubts = [*_doubts(logs, fluids, outcome), *more_doubts]
    for sentence in doubts:
        warn(f"{well.name}: {sentence}")

    derivation = {
        "method": "gassmann",
        **{key: value for key, value in values.items() if value is not None},
        "interval": str(interval),
        "inputs": {role: logs.roles[role].mnemonic for role in curves if role in logs.roles},
        "depths": depth[within][[0, -1]].tolist(),
        "sources": logs.sources(interval),
        "fluids": described,
        "warnings": doubts,
        "predicted": logs.used_prediction,
    }
    if scenario in well.scenarios:
        earlier = (well.roles(scenario)["vp"].derivation or {}).get("interval")
        say = note if earlier == str(interval) else warn
        say(f"{well.name}: this replaces the scenario {scenario} ({earlier or 'the whole well'}).")
    well = replace(well, logs=tuple(log for log in well.logs if log.scenario != scenario))
    made = [
        Log(
            free_mnemonic(well, f"{role.name}_{scenario}".upper().replace("-", "_")),
            depth,
            np.where(within, new[role.name], curves[role.name]),
            unit=role.unit,
            role=role.name,
            description=f"{role.label}, {scenario}",
            origin="fluid substitution",
            derivation=derivation,
            scenario=scenario,
        )
        for role in (VP, VS, RHO, SW)
    ]
    return well.with_logs(made), outcome


def _outcome(
    well: str, scenario: str, old: core.Curves, new: core.Curves, within: BoolArray
) -> Substituted:
    status = new["status"][within]
    kinds = (core.SUBSTITUTED, core.UNCHANGED, core.IMPOSSIBLE)
    substituted, unchanged, impossible = (int((status == kind).sum()) for kind in kinds)
    undefined = int(np.isnan(status).sum())
    if substituted == 0:
        raise MissingDataError(
            f"No sample could be substituted: {unchanged} are outside vsh_max and phi_min, "
            f"{impossible} imply an impossible dry rock, and {undefined} lack an input."
        )
    done = within & (new["status"] == core.SUBSTITUTED)
    changes = (float(np.mean((new[role] - old[role])[done])) for role in ("vp", "vs", "rho"))
    return Substituted(well, scenario, substituted, unchanged, impossible, undefined, *changes)


def _doubts(logs: WellLogs, fluids: PoreFluids, outcome: Substituted) -> list[str]:
    phases = core.phases_used(fluids.values)
    found = assumed_conditions(fluids.values, phases, has_tvd="tvd" in logs.roles)
    found += [*fluids.doubts(phases), *logs.outdated()]
    if "vsh" not in logs.roles:
        found.append(
            "There is no shale volume log, so shale is substituted as if it were clean sand."
        )
    if logs.used_prediction:
        found.append(
            "The substitution uses predicted shear, which is valid only where the rock is wet."
        )
    if outcome.impossible:
        found.append(
            f"{outcome.impossible} samples imply an impossible dry rock, and are left undefined."
        )
    return found
