"""Fit a rock-physics template to the stored wells, and store it as a calibration."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rpcore.calibration import Calibration
from rpcore.errors import MissingDataError, RpcoreError, argument, note, setting, unknown
from rpcore.fitting.records import place_name
from rpcore.fitting.verdict import FEW_SAMPLES
from rpcore.logs import WHOLE_WELL, Interval, WellLogs
from rpcore.physics.elastic import is_rock
from rpcore.plugin.calibrator import Samples
from rpcore.plugin.parameters import Number, Values, describe, parse_settings, with_defaults
from rpcore.plugin.registry import get_registry
from rpcore.plugin.rock_model import RockModel
from rpcore.pore_fluids import FLUID_PARAMETERS, GEOTHERM, PoreFluids, assumed_conditions
from rpcore.rocks import substitution as core
from rpcore.rocks.modelling import SHEAR_FACTOR
from rpcore.rocks.template_fit import TemplateStudy
from rpcore.rocks.template_records import reading_attribute, template_record
from rpcore.well import WellData
from rpcore_adapters.wells.calibrating import checked_name, listed
from rpcore_adapters.wells.each_well import each_well
from rpcore_adapters.wells.substitution import rock_curves
from rpcore_db import Store

_SAND = (
    *core.CUT_OFFS,
    Number("phi_max", "Greatest porosity of the sand", 1.0, minimum=0, maximum=1),
    Number("sw_min", "Least water saturation of the sand", 0.0, minimum=0, maximum=1),
)
_ROLES = ("vp", "vs", "rho", "phi", "sw")


def fit_template(
    store: Store,
    model: str,
    *,
    fit: Sequence[str] = (SHEAR_FACTOR.name,),
    wells: Sequence[str] | None = None,
    interval: Interval = WHOLE_WELL,
    settings: Values | None = None,
    name: str | None = None,
    seed: int = 0,
    save: bool = True,
) -> Calibration:
    """Fit a rock model to the wells' sand, and store it as a calibration that reads porosity.

    The fit is by bounded least squares on ln Vp and ln Vs, at each sample's own porosity and
    fluid. It is judged by the porosity that it reads in wells left out, beside that of the mean
    alone, of a line on Ip, and of chance.

    Parameters
    ----------
    store : Store
        The project.
    model : str
        The rock model's name, such as "soft-sand".
    fit : sequence of str
        One or two of the model's parameters, or "shear_factor" on its dry shear modulus.
    wells : sequence of str, optional
        By default, every well that has velocities, density, porosity and Sw.
    interval : Interval, optional
        The zone, or the measured depths in metres.
    settings : mapping, optional
        The parameters of the model and the fluids, and the cut-offs `vsh_max`, `phi_min`,
        `phi_max` and `sw_min`. Unless `hydrocarbon` is set, only wet sand is used.
    name : str, optional
        A name for the result.
    seed : int
        The random seed for the test against chance.
    save : bool
        Whether to store the result.

    Returns
    -------
    Calibration
        Its `figures` give the verdict, and `evidence["template"]` the parameters and errors.

    Raises
    ------
    RpcoreError
        If no well has enough sand, or the logs cannot tell the parameters apart.

    Examples
    --------
    >>> record = fit_template(store, "soft-sand", fit=["contacts"])  # doctest: +SKIP
    >>> make_recipe(record.attribute, calibration=record)  # doctest: +SKIP
    """
    rock_model = get_registry().rock_model(model)
    reading_attribute(rock_model)
    declared = (
        *(*rock_model.parameters, SHEAR_FACTOR, core.HYDROCARBON),
        *(*FLUID_PARAMETERS, *GEOTHERM, *_SAND),
    )
    given = parse_settings(declared, settings or {}, f"{rock_model.name} template")
    values, free = with_defaults(declared, given), _free(rock_model, listed(fit))
    name = None if name is None else checked_name(name)

    def select(well: WellData) -> tuple[WellLogs, Samples]:
        logs = WellLogs(well)
        return logs, _sand(logs, rock_model, values, interval)

    found = each_well(store, wells, select)
    start, doubts = _with_conditions(values, [sand for _, sand in found.values()])
    sands = (replace(s, curves={role: s[role] for role in _ROLES}) for _, s in found.values())
    record = template_record(TemplateStudy(rock_model, start, free, tuple(sands)), seed=seed)
    for logs, _ in found.values():
        doubts += logs.outdated()
        if logs.used_prediction:
            doubts.append(f"{logs.well.name} has predicted shear, which cannot test a rock model.")
        if "vsh" not in logs.roles:
            doubts.append(f"{logs.well.name} has no shale volume, so its shale is fitted as sand.")
    fitted = [parameter.name for parameter in free]
    parts = record.name, " and ".join(fitted), str(interval), place_name(record.well)
    record = replace(
        record,
        name=name or ", ".join(part for part in parts if part),
        zone=interval.zone,
        top=interval.top,
        base=interval.base,
        warnings=(*record.warnings, *doubts),
        options={"fit": fitted, **given},
        sources={well: logs.sources(interval) for well, (logs, _) in found.items()},
    )
    return store.add_calibrations([record])[0] if save else record


def _free(model: RockModel, names: Sequence[str]) -> tuple[Number, ...]:
    numbers = {
        p.name: p
        for p in (*model.parameters, SHEAR_FACTOR)
        if isinstance(p, Number) and not p.integer and p.default is not None
    }
    if not 1 <= len(names) <= 2:
        raise RpcoreError(
            f"Vp and Vs can determine only one or two parameters. Name them in {argument('fit')}."
        )
    for name in names:
        if name not in numbers:
            raise RpcoreError(unknown(f"{model.name} parameter", name, numbers))
    return tuple(numbers[name] for name in names)


def _sand(logs: WellLogs, model: RockModel, values: Values, interval: Interval) -> Samples:
    """The samples within the cut-offs whose fluid is known, and for which the model has a rock."""
    depth, curves = rock_curves(logs)
    keep = interval.contains(logs.well, depth) & core.is_reservoir(curves, values)
    keep &= (curves["phi"] <= values["phi_max"]) & (curves["sw"] >= values["sw_min"])
    keep &= is_rock(curves["vp"], curves["vs"]) & (curves["rho"] > 0)
    frame = model.frame(curves["phi"], with_defaults(model.parameters, values))
    for reason, rows in (
        (
            f"they hold hydrocarbon; name it with {setting('hydrocarbon=oil')} or gas",
            core.has_unnamed_hydrocarbon(curves, values),
        ),
        (f"{model.name} does not reach their porosity", np.isnan(frame.bulk_modulus)),
    ):
        if count := int((keep & rows).sum()):
            note(f"{logs.well.name}: {count} samples of sand are left out, as {reason}.")
        keep &= ~rows
    if keep.sum() < FEW_SAMPLES:
        cut_offs = describe({parameter.name: values[parameter.name] for parameter in _SAND})
        raise MissingDataError(
            f"It has {keep.sum()} usable samples of sand ({cut_offs}), and needs {FEW_SAMPLES}."
        )
    return Samples(logs.well.name, depth, curves).take(keep)


def _with_conditions(values: Values, sands: Sequence[Samples]) -> tuple[Values, list[str]]:
    """One template serves every depth, so it takes the conditions at the middle of the sand."""
    depths = np.concatenate([sand.curves.get("tvd", np.empty(0)) for sand in sands])
    known = depths[np.isfinite(depths)]
    fluids, phases = (
        PoreFluids.of(values, np.median(known) if known.size else None),
        core.phases_used(values),
    )
    note(f"Fluids: {fluids.describe(phases)}.")
    doubts = [*assumed_conditions(values, phases, has_tvd=bool(known.size)), *fluids.doubts(phases)]
    conditions = {"temperature": float(fluids.temperature), "pressure": float(fluids.pressure)}
    return {**values, **conditions}, doubts
