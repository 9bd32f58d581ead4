"""Convert logs to two-way time, and compare a volume with the logs along a well."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.curves import CurveRef, parse_curve
from rpcore.errors import MissingDataError, RpcoreError, note, warn
from rpcore.fitting.correlation import pearson
from rpcore.logs import LogTable, WellLogs
from rpcore.plugin.attribute import Output, Trace
from rpcore.plugin.parameters import describe
from rpcore.plugin.registry import get_registry
from rpcore.seismic.time_depth import TimeDepth, even_times, high_cut
from rpcore.well import WellData
from rpcore_adapters.seismic.source import VolumeSource
from rpcore_adapters.seismic.ties.well_path import TraceChoice, read_along, require_time
from rpcore_adapters.seismic.wells_used import is_blind, wells_used

_TIME = Output("twt", "Two-way time", "ms")
_FEWEST_SAMPLES = 3
# No inversion is out by this factor.
_OTHER_SCALE = 2.5


def logs_in_time(
    well: WellData, curves: Sequence[str | CurveRef], *, step: float = 4.0, shift: float = 0.0
) -> LogTable:
    """Resample a well's curves to regular two-way time.

    Curves are anti-alias filtered, and class codes take the nearest sample. Logs beyond the
    checkshot are left out.

    Parameters
    ----------
    well : WellData
        The well, as `Store.well` returns it.
    curves : sequence of str or CurveRef
        The roles, mnemonics or attribute outputs to resample.
    step : float, default 4.0
        The sample interval, in ms.
    shift : float, default 0.0
        The bulk shift from the well tie, in ms. It is positive where the seismic is later.

    Returns
    -------
    LogTable
        The column `twt`, in ms, followed by the curves.

    Raises
    ------
    RpcoreError
        If the well lacks a curve, or has no time-depth relation.

    Examples
    --------
    >>> from rpcore_adapters.seismic import logs_in_time
    >>> logs_in_time(store.well("A"), ["ip", "vpvs"], step=2)["twt"]  # doctest: +SKIP
    """
    if not curves:
        raise RpcoreError("Name at least one curve, such as ip.")
    relation, logs = TimeDepth.of(well, shift=shift), WellLogs(well)
    found = {str(curve): (logs.curve(curve), logs.table([curve]).columns[0]) for curve in curves}
    spans = np.array([relation.span(log) for log, _ in found.values()])
    times = even_times(spans.min(), spans.max(), step)
    md = relation.md_at(times)
    note(
        f"{well.name} is converted to time from {md[0]:.0f} to {md[-1]:.0f} m, where the logs and "
        "the checkshot overlap."
    )
    values = {
        name: log.at(md, nearest=True)
        if column.categorical
        else relation.resample(log, times, step)
        for name, (log, column) in found.items()
    }
    columns = (_TIME, *(column for _, column in found.values()))
    return LogTable(well.name, md, {_TIME.name: times, **values}, columns)


@dataclass(frozen=True, eq=False)
class AlongWell:
    """A comparison of a volume with a log along a well, from `compare_along_well`.

    Attributes
    ----------
    table : LogTable
        The columns `twt`, `volume` and `log`.
    label, unit : str
        The name and unit of the quantity compared.
    samples : int
        The number of samples at which both are defined.
    r : float
        The correlation between the volume and the log.
    bias, rms_difference : float
        The mean and the root mean square of the volume minus the log.
    blind : bool or None
        Whether this well is a blind well, or None if the volume does not record its wells.
    wells_used : tuple of str
        The wells that were used to make the volume.

    Examples
    --------
    >>> from rpcore_adapters.seismic import compare_along_well, open_volume
    >>> found = compare_along_well(well, open_volume("ip.sgy"), "ip")  # doctest: +SKIP
    >>> found.r, found.blind  # doctest: +SKIP
    """

    table: LogTable
    label: str
    unit: str
    samples: int
    r: float
    bias: float
    rms_difference: float
    blind: bool | None = None
    wells_used: tuple[str, ...] = ()


def compare_along_well(
    well: WellData,
    volume: VolumeSource,
    curve: str | CurveRef,
    *,
    shift: float = 0.0,
    frequency: float | None = None,
    choice: TraceChoice | None = None,
) -> AlongWell:
    """Compare a volume with a log along the path of a well.

    The log is resampled to the volume's samples. If the log is positive throughout, a zero in the
    volume is treated as undefined.

    Parameters
    ----------
    well : WellData
        The well, as `Store.well` returns it.
    volume : VolumeSource
        A volume in time, from `open_volume`.
    curve : str or CurveRef
        A role such as "ip", a mnemonic, or an attribute's output such as "eei(chi=20)".
    shift : float, default 0.0
        The bulk shift from the well tie, in ms. It is positive where the seismic is later.
    frequency : float, optional
        Apply a high-cut filter at this frequency in Hz, so that the log matches the seismic
        resolution.
    choice : TraceChoice, optional
        Which traces represent the well. The default is those along its path.

    Returns
    -------
    AlongWell
        The two curves, with their correlation, bias and RMS difference.

    Raises
    ------
    MissingDataError
        If the log and the volume have too few defined samples in common.

    Examples
    --------
    >>> from rpcore_adapters.seismic import compare_along_well, open_volume
    >>> compare_along_well(well, open_volume("ip.sgy"), "ip", frequency=60).r  # doctest: +SKIP
    """
    require_time(volume)
    relation, step = TimeDepth.of(well, shift=shift), volume.sampling.step
    log, described = WellLogs(well).curve(curve), parse_curve(curve)
    _check_recipe(volume, described)
    first, last = relation.span(log)
    inside = (volume.z >= first) & (volume.z <= last)
    too_few = MissingDataError(
        f"{log.mnemonic} lies at {first:.0f} to {last:.0f} ms in {well.name}, and shares fewer "
        f"than {_FEWEST_SAMPLES} defined samples with {volume.path}. Check the checkshot and the "
        "shift."
    )
    if inside.sum() < _FEWEST_SAMPLES:
        raise too_few
    md, times = np.where(inside, relation.md_at(volume.z), np.nan), volume.z[inside]
    seen = read_along(volume, well, md, choice or TraceChoice())[inside]
    logged = relation.resample(log, times, step)
    if frequency is not None:
        logged = high_cut(logged, step, frequency)
    if not (logged <= 0).any():
        seen[seen == 0] = np.nan
    both = np.isfinite(seen + logged)
    if both.sum() < _FEWEST_SAMPLES:
        raise too_few
    _check_scale(volume, described, seen[both], logged[both])

    label, unit, difference = described.label, log.unit or described.unit, (seen - logged)[both]
    columns = Output("volume", f"{label} from the volume", unit), Output("log", label, unit)
    values = {_TIME.name: times, "volume": seen, "log": logged}
    return AlongWell(
        LogTable(well.name, md[inside], values, (_TIME, *columns)),
        label,
        unit,
        samples=difference.size,
        r=float(pearson(seen[both], logged[both])),
        bias=float(difference.mean()),
        rms_difference=float(np.sqrt(np.mean(difference**2))),
        blind=_check_blind(well, volume),
        wells_used=wells_used(volume.record),
    )


def _check_blind(well: WellData, volume: VolumeSource) -> bool | None:
    blind, used = is_blind(well.name, volume.record), ", ".join(wells_used(volume.record))
    if blind:
        note(f"{well.name} is a blind well: {volume.path.name} was made with {used}.")
    elif blind is None:
        note(f"{volume.path.name} does not record whether {well.name} helped to make it.")
    else:
        # A calibration is meant to use every well, whereas an inversion holds its wells' own logs.
        say = note if "Calibration" in volume.record and not _is_inverted(volume) else warn
        say(
            f"{well.name} is not a blind well: {volume.path.name} was made with {used}. "
            "The match may be better here than it is away from those wells."
        )
    return blind


def _is_inverted(volume: VolumeSource) -> bool:
    made = get_registry().attributes.get(volume.record.get("Attribute", ""))
    return made is None or all(isinstance(s.context, Trace) for s in made.inputs)


def _check_recipe(volume: VolumeSource, curve: CurveRef) -> None:
    """A volume that rpcore wrote says what it holds. An inversion may hold any impedance."""
    attribute, parameters = (volume.record.get(key) for key in ("Attribute", "Parameters"))
    if attribute is None or curve.attribute is None:
        return
    if volume.record.get("In the target's units"):
        raise RpcoreError(
            f"{volume.path} is in the units of its calibration's target. Compare it with that "
            "curve, such as gr or sw."
        )
    if not _is_inverted(volume) and (attribute, parameters) != (
        curve.attribute,
        describe(curve.parameters) or "none",
    ):
        warn(f"{volume.path} holds {attribute} ({parameters}), which is not {curve}.")


def _check_scale(
    volume: VolumeSource, curve: CurveRef, seen: FloatArray, logged: FloatArray
) -> None:
    sizes = np.abs(seen).mean(), np.abs(logged).mean()
    if max(sizes) > _OTHER_SCALE * min(sizes):
        warn(
            f"{volume.path} is about {sizes[0]:.4g} here, and {curve.title} about {sizes[1]:.4g}. "
            "They are in different units or are different quantities, so only r is meaningful."
        )
