"""Correct the stored wells for mud invasion, and store the result as a scenario."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from rpcore.arrays import BoolArray, FloatArray
from rpcore.errors import MissingDataError, RpcoreError, argument, setting
from rpcore.fitting.verdict import FEW_SAMPLES
from rpcore.logs import WHOLE_WELL, Interval, WellLogs
from rpcore.plugin.parameters import Values, parse_settings, with_defaults
from rpcore.pore_fluids import SATURATIONS, PoreFluids
from rpcore.rocks import substitution as core
from rpcore.rocks.invasion import INVASION, InvasionCheck, correct_curves
from rpcore.roles import SW
from rpcore.well import WellData
from rpcore_adapters.wells import substitution
from rpcore_adapters.wells.each_well import each_well
from rpcore_db import Store

_PARAMETERS = (*(p for p in substitution.PARAMETERS if p not in SATURATIONS), *INVASION)
# Wet sand within this many metres of the pay is taken to be the same rock.
_NEARBY = 150.0


@dataclass(frozen=True)
class Uninvaded:
    """One well's correction: what became of its samples, and the check by the dry-rock c."""

    outcome: substitution.Substituted
    check: InvasionCheck

    def to_json(self) -> dict[str, Any]:
        """The figures as plain data."""
        return asdict(self.outcome) | {"dry_c": asdict(self.check), "verdict": self.check.verdict}


def correct_invasion(
    store: Store,
    sxo: float | str,
    *,
    scenario: str = "uninvaded",
    wells: Sequence[str] | None = None,
    interval: Interval = WHOLE_WELL,
    wet: Interval | None = None,
    settings: Values | None = None,
) -> list[Uninvaded]:
    """Put back the hydrocarbon that mud filtrate flushed out, and store the logs as a scenario.

    This is Gassmann substitution from the flushed saturation to the Sw log. It is checked by the
    dry-rock c, which should then match that of the wet sand, and a worse match is warned of.

    Parameters
    ----------
    store : Store
        The project.
    sxo : float or str
        The water saturation of the flushed zone, as a fraction or as the mnemonic of a log.
    scenario : str
        The name of the scenario, which replaces any other of that name.
    wells : sequence of str, optional
        By default, every well that has the logs.
    interval : Interval, optional
        Where to correct. Elsewhere, and outside the cut-offs, nothing changes.
    wet : Interval, optional
        Where to find the wet sand for the check. By default, within 150 m of the pay.
    settings : mapping
        `hydrocarbon` is needed, and so is `flushed_mixing` unless Sxo is 1 or `correct` is
        "density". `filtrate_modulus` (GPa) and `filtrate_density` (g/cm³) replace brine as the
        filtrate. The fluids, minerals and cut-offs are those of `substitute`.

    Returns
    -------
    list of Uninvaded
        One for each well.

    Raises
    ------
    RpcoreError
        If the hydrocarbon or the mixing is not stated, or no well has pay and the logs.

    Examples
    --------
    >>> (done,) = correct_invasion(store, 1.0, settings={"hydrocarbon": "gas"})  # doctest: +SKIP
    >>> done.check.verdict  # doctest: +SKIP
    'better'
    """
    name = substitution.scenario_name(scenario)
    values = with_defaults(_PARAMETERS, parse_settings(_PARAMETERS, settings or {}, "invasion"))
    if values["hydrocarbon"] == "unknown":
        raise RpcoreError(
            f"State which hydrocarbon was flushed out, with {setting('hydrocarbon=oil')} or gas."
        )

    def work(well: WellData) -> Uninvaded:
        logs = WellLogs(well)
        depth, curves = substitution.rock_curves(logs)
        within, flushed = interval.contains(well, depth), _flushed(logs, sxo, depth)
        sand = within & core.is_reservoir(curves, values)
        if not (pay := sand & (curves["sw"] < core.WET)).any():
            raise MissingDataError(f"It has no sand with Sw below {core.WET}, so none was flushed.")
        fluids = PoreFluids.of(values, curves.get("tvd"))
        new = correct_curves(curves | {"sxo": np.where(sand, flushed, 1.0)}, values, fluids)
        near = Interval(None, depth[pay][0] - _NEARBY, depth[pay][-1] + _NEARBY)
        check = _check(curves, new, pay, (wet or near).contains(well, depth), values, fluids)
        stated = {**values, "method": "invasion", "sxo": sxo, "check": str(check)}
        if check.verdict == "worse":
            stated["refuted"] = True
        doubts = [str(check)] if check.verdict in ("worse", "unchecked") else []
        well, outcome = substitution.with_scenario(logs, name, new, stated, interval, doubts)
        store.save_well(well)
        return Uninvaded(outcome, check)

    with store.transaction():
        return list(each_well(store, wells, work).values())


def _flushed(logs: WellLogs, sxo: float | str, depth: FloatArray) -> FloatArray:
    try:
        constant = float(sxo)
    except ValueError:
        log = logs.curve(str(sxo))
        unit = SW.find_unit(log.unit or None)
        if objection := SW.contradiction(log.values, unit):
            raise MissingDataError(f"{log.mnemonic} cannot serve as Sxo: {objection}.") from None
        values = SW.convert(log.at(depth), unit)
        # Anything far outside 0 to 1 is some other null.
        return np.where(np.abs(values - 0.5) <= 1, values, np.nan)
    if not 0 <= constant <= 1:
        raise RpcoreError(f"{argument('sxo')} is a fraction from 0 to 1, or the mnemonic of a log.")
    return np.full(depth.shape, constant)


def _check(
    old: core.Curves,
    new: core.Curves,
    pay: BoolArray,
    near: BoolArray,
    values: Values,
    fluids: PoreFluids,
) -> InvasionCheck:
    before, after = (core.dry_rock_c(curves, values, fluids) for curves in (old, {**old, **new}))
    wet = before[near & core.is_reservoir(old, values) & (old["sw"] >= core.WET)]
    wet, pay = wet[np.isfinite(wet)], pay & np.isfinite(before + after)
    first, second = (float(np.median(c[pay])) if pay.any() else np.nan for c in (before, after))
    return InvasionCheck(first, second, float(np.median(wet)) if wet.size >= FEW_SAMPLES else None)
