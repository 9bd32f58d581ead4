"""Find χ on the recorded seismic along the stored wells."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from rpcore.calibration import Calibration
from rpcore.errors import MissingDataError, RpcoreError, argument, note, setting
from rpcore.fitting.records import Request
from rpcore.fitting.study import Study
from rpcore.logs import WHOLE_WELL, Interval, WellLogs
from rpcore.plugin.parameters import Values, with_defaults
from rpcore.seismic.seismic_chi import SEISMIC_CHI, seismic_calibrations, seismic_study
from rpcore.seismic.time_depth import TimeDepth
from rpcore.well import WellData
from rpcore_adapters.avo.recorded import AvoCubes
from rpcore_adapters.recipes import resolve_settings
from rpcore_adapters.seismic.ties.well_path import TraceChoice, require_time
from rpcore_adapters.wells.calibrating import RESAMPLES, check_resamples, listed, renamed
from rpcore_adapters.wells.each_well import each_well
from rpcore_db import Store


def calibrate_seismic_chi(
    store: Store,
    cubes: AvoCubes,
    *,
    targets: Sequence[str],
    wells: Sequence[str] | None = None,
    interval: Interval = WHOLE_WELL,
    start: float | None = None,
    end: float | None = None,
    shifts: Mapping[str, float] | None = None,
    settings: Values | None = None,
    choice: TraceChoice | None = None,
    name: str | None = None,
    field: bool = True,
    resamples: int = RESAMPLES,
    seed: int = 0,
    save: bool = True,
) -> list[Calibration]:
    """Find the χ at which the recorded stacks best follow a target, and store it.

    The result belongs to this seismic. It calibrates the projection of the stacks, and is refused
    for EEI on logs or on inverted cubes. No shift is searched for, since that would inflate r.

    Parameters
    ----------
    store : Store
        The project database.
    cubes : AvoCubes
        The stacks or gathers, with their polarity.
    targets : sequence of str
        The curves to follow, such as "sw" or "vpvs".
    wells : sequence of str, optional
        The default is every well that has the target and can be put in time.
    interval : Interval
        The depths to use.
    start, end : float, optional
        The times to use, in ms of the wells' own time, before any shift.
    shifts : mapping, optional
        The bulk shift of each well's tie in ms. It is positive where the seismic is later.
    settings : mapping, optional
        The tie's `wavelet`, and `k`, the (Vs/Vp)² of the logs' own gradient.
    choice : TraceChoice, optional
        Which traces represent a well.
    name, field, resamples, seed, save
        As for `calibrate`.

    Returns
    -------
    list of Calibration
        A record for each target and well, and one for the field if there are several wells. Each
        has its comparison with the logs and with the full stack in ``evidence["seismic"]``.

    Raises
    ------
    MissingDataError
        If no well has the target along live seismic.

    Examples
    --------
    >>> cubes = AvoCubes({10: "near.sgy", 20: "mid.sgy", 30: "far.sgy"})  # doctest: +SKIP
    >>> *each, field = calibrate_seismic_chi(store, cubes, targets=["sw"])  # doctest: +SKIP
    """
    if not (targets := listed(targets)):
        raise RpcoreError(f"{SEISMIC_CHI.name} needs {argument('targets', '--target')}.")
    check_resamples(resamples)
    require_time(cubes.volume)
    given = resolve_settings(SEISMIC_CHI.options, settings or {}, SEISMIC_CHI.name, store)
    if "wavelet" not in given:
        note(
            "Assuming a Ricker wavelet of 25 Hz. Give the wavelet from the well tie with "
            f"{setting('wavelet=...')}."
        )
    shifted = {store.well(well).name: float(ms) for well, ms in (shifts or {}).items()}
    # These are part of a record's name, so that only a true repeat supersedes it.
    scope = {"seismic": cubes.name, "start": start, "end": end}
    options = with_defaults(SEISMIC_CHI.options, given) | scope
    options |= {"angles": cubes.angles, "polarity": cubes.polarity, "shifts": shifted}
    window = -math.inf if start is None else start, math.inf if end is None else end

    def study(well: WellData, target: str) -> Study:
        shift = shifted.get(well.name, 0.0)
        logs, relation, times = WellLogs(well), TimeDepth.of(well, shift=shift), cubes.volume.z
        md = relation.md_at(times)
        first, last = relation.span(logs.curve(target))
        used = interval.contains(well, md) & (times >= first) & (times <= last)
        used &= (times - shift >= window[0]) & (times - shift <= window[1])
        if not used.any():
            raise MissingDataError(
                f"Its {target} lies at {first:.0f} to {last:.0f} ms, outside the seismic or the "
                "window."
            )
        recorded = cubes.along(well, np.where(used, md, np.nan), choice or TraceChoice())
        return seismic_study(logs, relation, times, recorded, target, options, interval)

    records = []
    request = Request(
        target=None, interval=interval, settings=given | scope, resamples=resamples, seed=seed
    )
    for target in targets:
        studies = each_well(store, wells, partial(study, target=target), f" for {target}")
        found = seismic_calibrations(
            [*studies.values()], replace(request, target=target), field=field
        )
        found = [replace(x, evidence={**x.evidence, "defaults": cubes.settings}) for x in found]
        records += renamed(found, name, with_target=len(targets) > 1)
    return store.add_calibrations(records) if save else records
