"""Calibrate attributes on the stored wells, and store the results."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from rpcore.calibration import Calibration
from rpcore.errors import MissingDataError, RpcoreError, argument, command, note, unknown, warn
from rpcore.fitting.records import Request, calibrations, chosen, place_name
from rpcore.fitting.study import Study
from rpcore.logs import WHOLE_WELL, Interval
from rpcore.plugin.calibrator import Calibrator
from rpcore.plugin.parameters import Values
from rpcore.plugin.registry import get_registry
from rpcore.quality import EXCLUSIONS
from rpcore.scale import SeismicScale
from rpcore.seismic.upscaling import with_scaled_lines
from rpcore.well import WellData
from rpcore_adapters.recipes import SeismicBand, resolve_scale, resolve_settings
from rpcore_db import Store

RESAMPLES = 400


def calibrate(
    store: Store,
    method: str,
    *,
    targets: Sequence[str] = (),
    wells: Sequence[str] | None = None,
    interval: Interval = WHOLE_WELL,
    settings: Values | None = None,
    name: str | None = None,
    scenarios: Sequence[str] = (),
    exclude: Sequence[str] = (),
    field: bool = True,
    resamples: int = RESAMPLES,
    seed: int = 0,
    save: bool = True,
    band: SeismicBand = None,
) -> list[Calibration]:
    """Find an attribute's constant, such as c or χ, from the wells, and store the result.

    A well that cannot be used is skipped with a warning that says why. A calibration that has a
    target is always tested against chance; see `Calibration.figures`.

    Parameters
    ----------
    store : Store
        The project database.
    method : str
        The calibration method, such as "chi", "poisson-c" or "dry-c".
    targets : sequence of str, optional
        The curves that the attribute should follow, such as "sw" or "gr". Each one is calibrated
        separately. Some methods take no target.
    wells : sequence of str, optional
        The names of the wells to use. The default is every well.
    interval : Interval, optional
        The zone or depth range to use. The default is the whole well.
    settings : mapping, optional
        The options of the method, by name.
    name : str, optional
        The name of the result, or of the field calibration if there are several results. The others
        add their target and well to this name.
    scenarios : sequence of str, optional
        The fluid-substitution scenarios to use. Several are pooled. The default is the in-situ
        logs.
    exclude : sequence of str, optional
        The kinds of bad sample to leave out: "spikes", "washouts" or both.
    field : bool, default True
        Also make a calibration for the whole field when there are several wells.
    resamples : int, optional
        The number of bootstrap resamples for the 90% intervals. Use 0 to skip the intervals.
    seed : int, default 0
        Random seed for the bootstrap and for the test against chance.
    save : bool, default True
        Store the results. If False, they are only returned.
    band : float or str, optional
        The highest frequency of the cubes in Hz, or the name of their inversion. The line that
        converts to the target's units is then fitted on logs upscaled to that band. The constant
        itself is not affected.

    Returns
    -------
    list of Calibration
        For each target, one calibration per well, followed by the field's.

    Raises
    ------
    RpcoreError
        If the method or a setting is unknown, or no well can be used.

    Examples
    --------
    >>> from rpcore_adapters.wells import calibrate
    >>> *by_well, field = calibrate(store, "chi", targets=["sw"])  # doctest: +SKIP
    >>> field.value, field.interval  # doctest: +SKIP
    """
    check_resamples(resamples)
    calibrator = get_registry().calibrator(method)
    scale = _scale(store, calibrator, band)
    first = _request(store, calibrator, None, interval, settings, scenarios, exclude)
    first = replace(first, resamples=resamples, seed=seed)
    requests = [replace(first, target=target) for target in listed(targets)] or [first]
    records = []
    for request, studies in zip(
        requests, _studies(store, wells, calibrator, requests), strict=True
    ):
        found = _at_scale(store, calibrations(studies, request, field=field), studies, scale)
        records += renamed(found, name, with_target=len(requests) > 1)
    for record in records:
        if excluded := record.evidence["excluded"]:
            counts = ", ".join(f"{count} ({reason})" for reason, count in excluded.items())
            note(f"{record.name}: samples left out: {counts}.")
    return store.add_calibrations(records) if save else records


def manual_calibration(
    store: Store,
    method: str,
    value: float,
    *,
    target: str | None = None,
    wells: Sequence[str] | None = None,
    interval: Interval = WHOLE_WELL,
    settings: Values | None = None,
    name: str | None = None,
    scenarios: Sequence[str] = (),
    exclude: Sequence[str] = (),
    band: SeismicBand = None,
) -> Calibration:
    """Store a constant that you chose yourself, with the correlation that it gives.

    The method's other constants are taken from the wells, as in `calibrate`.

    Parameters
    ----------
    store : Store
        The project database.
    method : str
        The calibration method, such as "chi", "poisson-c" or "dry-c".
    value : float
        The constant: a value of c, or χ in degrees.
    target : str, optional
        The curve with which to compute r, such as "sw".
    wells : sequence of str, optional
        The names of the wells to use. The default is every well.
    interval : Interval, optional
        The zone or depth range to use. The default is the whole well.
    settings : mapping, optional
        The options of the method, by name.
    name : str, optional
        The name to store the calibration under. A descriptive name is made by default.
    scenarios : sequence of str, optional
        The fluid-substitution scenarios to use. Several are pooled. The default is the in-situ
        logs.
    exclude : sequence of str, optional
        The kinds of bad sample to leave out: "spikes", "washouts" or both.
    band : float or str, optional
        The highest frequency of the cubes in Hz, or the name of their inversion. The line that
        converts to the target's units is then fitted on logs upscaled to that band. The constant
        itself is not affected.

    Returns
    -------
    Calibration
        The stored calibration.

    Raises
    ------
    RpcoreError
        If the method or a setting is unknown, or no well can be used.

    Examples
    --------
    >>> from rpcore_adapters.wells import manual_calibration
    >>> manual_calibration(store, "chi", 25, target="sw").r  # doctest: +SKIP
    """
    calibrator = get_registry().calibrator(method)
    request = _request(store, calibrator, target, interval, settings, scenarios, exclude)
    (studies,) = _studies(store, wells, calibrator, [request])
    record = chosen(Study.joined(studies), request, value)
    found = _at_scale(store, [record], studies, _scale(store, calibrator, band))
    return store.add_calibrations(renamed(found, name, with_target=False))[0]


def _scale(store: Store, calibrator: Calibrator, band: SeismicBand) -> SeismicScale | None:
    if band is not None and not calibrator.target:
        raise RpcoreError(
            f"{calibrator.name} gives only a constant, which does not depend on the seismic band. "
            f"Leave out {argument('band')}."
        )
    return resolve_scale(store, band)


def _at_scale(
    store: Store, records: list[Calibration], studies: Sequence[Study], scale: SeismicScale | None
) -> list[Calibration]:
    if scale is None or not records:
        return records
    wells = store.wells([study.selections[0].well for study in studies])
    return with_scaled_lines(records, studies, wells, scale)


def check_resamples(resamples: int) -> None:
    if resamples != 0 and not 50 <= resamples <= 100_000:
        raise RpcoreError(
            f"{argument('resamples')} must be from 50 to 100000, or 0 for no intervals."
        )


def listed(names: Sequence[str]) -> list[str]:
    """Without repeats. A bare string is one name, and not a list of letters."""
    return [names] if isinstance(names, str) else list(dict.fromkeys(names))


def _request(
    store: Store,
    calibrator: Calibrator,
    target: str | None,
    interval: Interval,
    settings: Values | None,
    scenarios: Sequence[str],
    exclude: Sequence[str],
) -> Request:
    for kind in listed(exclude):
        if kind not in EXCLUSIONS:
            raise RpcoreError(unknown("exclusion", kind, EXCLUSIONS))
    return Request(
        target=target,
        interval=interval,
        settings=resolve_settings(calibrator.options, settings or {}, calibrator.name, store),
        scenarios=listed(scenarios),
        exclude=listed(exclude),
    )


def _studies(
    store: Store, wells: Sequence[str] | None, calibrator: Calibrator, requests: Sequence[Request]
) -> list[list[Study]]:
    """For each request, a study of each well that can be fitted. Each well is loaded once."""
    found: list[list[Study]] = [[] for _ in requests]
    skipped, seen = [], set()
    for well in store.wells(listed(wells) if wells else None):
        if well.name in seen:
            continue
        seen.add(well.name)
        for request, studies in zip(requests, found, strict=True):
            try:
                studies.append(_study(well, calibrator, request))
            except MissingDataError as error:
                against = f" for {request.target}" if request.target else ""
                skipped.append(f"Skipped {well.name}{against}: {error}")
    if not seen:
        raise RpcoreError(
            f"There are no wells yet. Add some with {command('add_wells', 'wells add FILE...')}."
        )
    if not any(found):
        raise MissingDataError("\n  ".join(["No well could be calibrated.", *skipped]))
    for message in skipped:
        warn(message)
    return found


def _study(well: WellData, calibrator: Calibrator, request: Request) -> Study:
    study = Study.of(
        [well],
        calibrator,
        target=request.target,
        interval=request.interval,
        settings=request.settings,
        scenarios=request.scenarios,
        exclude=request.exclude,
    )
    study.fit()
    return study


def checked_name(name: str) -> str:
    if not name.strip() or name.strip().isdigit():
        raise RpcoreError(
            f"'{name}' cannot name a calibration, because numbers are used as their ids. Use a "
            "word."
        )
    return name.strip()


def renamed(
    records: Sequence[Calibration], name: str | None, *, with_target: bool
) -> list[Calibration]:
    if name is None:
        return list(records)
    stem = checked_name(name)

    def full(record: Calibration) -> str:
        target = [str(record.target)] if with_target else []
        well = [place_name(record.well)] if len(records) > 1 and record.well else []
        return ", ".join([stem, *target, *well])

    return [replace(record, name=full(record)) for record in records]
