"""Horizon maps: one value per trace, taken at a horizon or over a window around it."""

from __future__ import annotations

import csv
import math
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.errors import MissingDataError, RpcoreError, argument
from rpcore.plugin.parameters import Choice
from rpcore_adapters.files import PathLike, atomic_output
from rpcore_adapters.seismic.source import Integers, VolumeSource
from rpcore_adapters.seismic.survey.cubes import Cubes

if TYPE_CHECKING:
    from rpcore_adapters.formats import Horizon

STATISTICS = ("value", "mean", "rms", "min", "max", "extreme", "thickness")
_WORDS = {"rms": "RMS", "min": "minimum", "max": "maximum"}


@dataclass(frozen=True, eq=False)
class HorizonMap:
    """A value for each trace that has a pick of the horizon.

    Attributes
    ----------
    inline, crossline, x, y : ndarray
        Where each trace lies.
    z : ndarray
        The horizon, in ms or m.
    values : ndarray
        The statistic, or NaN where the volume is undefined anywhere in the window.
    label, unit : str
        What the values are.
    place : str
        The horizon and the window, in words.
    statistic : str
        The statistic that was computed, such as "mean".
    is_coded : bool
        Whether the values are class codes.

    Examples
    --------
    >>> horizon_map(open_volume("ip.sgy"), read_horizon("top.csv")).values  # doctest: +SKIP
    """

    inline: Integers
    crossline: Integers
    x: FloatArray
    y: FloatArray
    z: FloatArray
    values: FloatArray
    label: str
    unit: str
    place: str
    statistic: str
    is_coded: bool


def horizon_map(
    volume: VolumeSource,
    horizon: Horizon,
    *,
    statistic: str | None = None,
    window: tuple[float, float] = (0.0, 0.0),
    base: Horizon | None = None,
    code: int | None = None,
) -> HorizonMap:
    """Map a volume along a horizon.

    Parameters
    ----------
    volume : VolumeSource
        Any stack or result, from `open_volume`.
    horizon : Horizon
        In the volume's domain. Its holes stay holes.
    statistic : {"value", "mean", "rms", "min", "max", "extreme", "thickness"}, optional
        "extreme" is the value furthest from zero, with its sign, and "thickness" is that of one
        class, in ms or m. By default it is the thickness if `code` is given, the mean if there is
        a window, and else the value, which is interpolated between samples.
    window : (float, float)
        The top and the bottom of the window, in ms or m below the horizon. Negative is above.
    base : Horizon, optional
        A second horizon, from which the bottom of the window is then measured.
    code : int, optional
        The class whose thickness is wanted.

    Returns
    -------
    HorizonMap
        The value at each trace that has a pick.

    Raises
    ------
    RpcoreError
        If the statistic does not suit the window or the volume, or the horizon misses the volume.

    Examples
    --------
    >>> facies, top = open_volume("facies.sgy"), read_horizon("top.csv")  # doctest: +SKIP
    >>> horizon_map(facies, top, window=(0, 40), code=1).unit  # doctest: +SKIP
    'ms'
    """
    is_coded = volume.record.get("Unit") == "class codes"
    statistic = _chosen(statistic, window, has_base=base is not None, is_coded=is_coded, code=code)
    cubes = Cubes({"volume": volume})
    picks = cubes.horizon_on_traces(horizon)
    top, bottom = picks + window[0], window[1] + (cubes.horizon_on_traces(base) if base else picks)
    if base is not None and (bottom < top).sum() > (bottom > top).sum():
        raise RpcoreError(f"{base.name} lies above {horizon.name}. Give the upper horizon first.")
    values = np.full(volume.trace_count, np.nan)
    for traces in volume.blocks():
        if (traces := traces[np.isfinite(top + bottom)[traces]]).size:
            at = volume, traces, top[traces], np.maximum(top, bottom)[traces]
            if statistic == "value":
                values[traces] = _value(*at[:3], nearest=is_coded)
            else:
                values[traces] = _statistic(statistic, *_window(*at), code)
    if np.isnan(values).all():
        raise MissingDataError(
            f"{volume.path} has no defined values along {horizon.name}. It runs from "
            f"{volume.z[0]:g} to {volume.z[-1]:g}: check the horizon's unit, its positions and "
            "the window."
        )
    z_unit, kept = "m" if cubes.domain == "depth" else "ms", np.isfinite(picks)
    label, unit = _described(volume, statistic, code, z_unit)
    return HorizonMap(
        inline=volume.inline[kept],
        crossline=volume.crossline[kept],
        x=volume.x[kept],
        y=volume.y[kept],
        z=picks[kept],
        values=values[kept],
        label=label,
        unit=unit,
        place=_place(horizon.name, (base or horizon).name, window, z_unit),
        statistic=statistic,
        is_coded=is_coded and statistic == "value",
    )


def _chosen(
    statistic: str | None,
    window: tuple[float, float],
    *,
    has_base: bool,
    is_coded: bool,
    code: int | None,
) -> str:
    is_window = has_base or window[0] != window[1]
    usual = "thickness" if code is not None else "mean" if is_window else "value"
    statistic = Choice("statistic", "Statistic", STATISTICS).parse(statistic or usual)
    flag, of_class = argument("window", "--window TOP BOTTOM"), argument("code", "--class CODE")
    if not all(map(math.isfinite, window)) or (window[0] > window[1] and not has_base):
        raise RpcoreError(f"{flag} takes the top first, in ms or m below the horizon.")
    if is_window == (statistic == "value"):
        needs = (
            f"is taken at one level: give {flag} the same offset twice"
            if is_window
            else f"needs {flag}"
        )
        raise RpcoreError(f"The {statistic} {needs}.")
    if (code is None) == (statistic == "thickness"):
        raise RpcoreError(
            f"The statistic thickness needs {of_class}, and no other statistic takes it."
        )
    if is_coded and statistic not in ("value", "thickness"):
        raise RpcoreError(
            f"The {statistic} of class codes has no meaning. To map the thickness of a class, "
            f"give {of_class}."
        )
    return statistic


def _value(volume: VolumeSource, traces: Integers, z: FloatArray, *, nearest: bool) -> FloatArray:
    index = np.round((z - volume.z[0]) / volume.sampling.step, 0 if nearest else 6)
    inside, index = (index >= 0) & (index <= volume.z.size - 1), index.clip(0, volume.z.size - 1)
    above, below = np.floor(index).astype(int), np.ceil(index).astype(int)
    read, rows = _read(volume, traces, above.min(), below.max() + 1), np.arange(traces.size)
    upper, lower = read[rows, above - above.min()], read[rows, below - above.min()]
    return np.where(inside, upper + (index - above) * (lower - upper), np.nan)


def _window(
    volume: VolumeSource, traces: Integers, top: FloatArray, bottom: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Samples, and how much of the window each stands for. That is NaN if it leaves the traces."""
    z, half = volume.z, volume.sampling.step / 2
    first = min(int(np.searchsorted(z, top.min() - half)), z.size - 1)
    stop = max(int(np.searchsorted(z, bottom.max() + half)), first + 1)
    cells = z[first:stop]
    shares = np.minimum(cells + half, bottom[:, None]) - np.maximum(cells - half, top[:, None])
    shares[(top < z[0] - half) | (bottom > z[-1] + half)] = np.nan
    return _read(volume, traces, first, stop), np.maximum(shares, 0)


def _read(volume: VolumeSource, traces: Integers, first: int, stop: int) -> FloatArray:
    return volume.read(traces, slice(int(first), int(stop))).astype(float)


@np.errstate(invalid="ignore")
def _statistic(name: str, values: FloatArray, shares: FloatArray, code: int | None) -> FloatArray:
    inside = shares > 1e-9
    # Part of a window would pass for the whole, and a thickness would come out too small.
    whole = ~np.isnan(shares).any(axis=1) & ~(inside & np.isnan(values)).any(axis=1)
    values = np.where(inside, values, 0)
    highest = np.where(inside, values, -np.inf).max(axis=1)
    lowest = np.where(inside, values, np.inf).min(axis=1)
    if name == "thickness":
        if (values[whole] % 1).any():
            raise RpcoreError("A thickness needs a volume of class codes, such as classify writes.")
        found = (shares * (values == code)).sum(axis=1)
    elif name in ("mean", "rms"):
        power = 1 if name == "mean" else 2
        found = ((shares * values**power).sum(axis=1) / shares.sum(axis=1)) ** (1 / power)
    else:
        extreme = np.where(highest >= -lowest, highest, lowest)
        found = {"min": lowest, "max": highest, "extreme": extreme}[name]
    return np.where(whole & np.isfinite(found), found, np.nan)


def _described(
    volume: VolumeSource, statistic: str, code: int | None, z_unit: str
) -> tuple[str, str]:
    if statistic == "thickness":
        return f"Thickness of class {code}", z_unit
    label = volume.record.get("Output", "").partition(" (")[2].removesuffix(")") or volume.path.stem
    unit = volume.record.get("Unit", "none")
    label += "" if statistic == "value" else f", {_WORDS.get(statistic, statistic)}"
    return label, "" if unit in ("none", "class codes") else unit


def _place(upper: str, lower: str, window: tuple[float, float], unit: str) -> str:
    top, bottom = (
        f"{abs(offset):g} {unit} {'below' if offset > 0 else 'above'} {name}" if offset else name
        for name, offset in zip((upper, lower), window, strict=True)
    )
    return f"At {top}" if top == bottom else f"From {top} to {bottom}"


def write_map(found: HorizonMap, path: PathLike, *, overwrite: bool = False) -> None:
    """Write a horizon map as a CSV table, with a row for each trace.

    Parameters
    ----------
    found : HorizonMap
        The map, from `horizon_map`.
    path : path-like
        A .csv file. Its columns are inline, crossline, x, y, z and the statistic, which is empty
        where it is undefined.
    overwrite : bool
        Replace a file that exists.

    Raises
    ------
    RpcoreError
        If the name does not end in .csv, or the file cannot be written.

    Examples
    --------
    >>> write_map(horizon_map(volume, top), "top.csv")  # doctest: +SKIP
    """
    if Path(path).suffix.lower() != ".csv":
        raise RpcoreError(
            f"Cannot write the map's table to {path}. The file name must end in .csv."
        )
    cells = ("" if math.isnan(value) else f"{value:.7g}" for value in found.values.tolist())
    columns = found.inline, found.crossline, found.x, found.y, found.z
    with (
        atomic_output(path, overwrite=overwrite) as partial,
        partial.open("w", newline="", encoding="utf-8") as file,
    ):
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["inline", "crossline", "x", "y", "z", found.statistic])
        writer.writerows(zip(*(column.tolist() for column in columns), cells, strict=True))
