"""Write a new volume, from an array or with the geometry of another volume."""

from collections.abc import Callable
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from rpcore.arrays import FloatArray
from rpcore.errors import RpcoreError
from rpcore_adapters.files import PathLike, atomic_output
from rpcore_adapters.seismic.opening import create_sink
from rpcore_adapters.seismic.source import Integers, Positions, TimeOrDepth, VolumeSource


class _InMemory(VolumeSource):
    values: FloatArray
    places: Positions

    def positions(self, traces: Integers) -> Positions:
        return self.places[traces]

    def read_samples(self, traces: Integers, samples: slice) -> ArrayLike:
        return self.values[traces, samples]


def write_volume(
    path: PathLike,
    data: ArrayLike,
    *,
    z: ArrayLike,
    inline: ArrayLike,
    crossline: ArrayLike,
    x: ArrayLike | None = None,
    y: ArrayLike | None = None,
    offset: ArrayLike | None = None,
    domain: TimeOrDepth = "time",
    xy_unit: Literal["m", "ft"] = "m",
    null: float = 0.0,
    text: str = "",
    overwrite: bool = False,
) -> None:
    """Write an array as SEG-Y.

    Parameters
    ----------
    path : path-like
        The file to write.
    data : array_like
        The samples, with shape (traces, samples) and NaN for undefined.
    z : array_like
        The Z of each sample, evenly spaced, in ms two-way or in m.
    inline, crossline : array_like of int
        The line numbers of each trace, or one for all.
    x, y, offset : array_like, optional
        The map coordinates of each trace, and its offset or angle if it is pre-stack.
    domain : {"time", "depth"}, optional
        Whether `z` is time or depth.
    xy_unit : {"m", "ft"}, optional
        The unit of `x` and `y`.
    null : float, optional
        The value written for undefined samples.
    text : str, optional
        Lines for the text header.
    overwrite : bool, optional
        Replace the file if it exists.

    Raises
    ------
    RpcoreError
        If the shapes do not agree, `z` is uneven, or the file cannot be written.

    Examples
    --------
    >>> write_volume("one.sgy", [[1, 2, 3]], z=[0, 4, 8], inline=1, crossline=1)  # doctest: +SKIP
    """
    values, axis = np.asarray(data), np.asarray(z, dtype=float)
    if values.ndim != 2 or not values.size or axis.shape != values.shape[1:]:
        raise RpcoreError(f"{path}: data must be (traces, samples), with a z for each sample.")
    step = float(axis[-1] - axis[0]) / (len(axis) - 1) if len(axis) > 1 else 1.0
    if not step > 0 or not np.allclose(np.diff(axis), step, 1e-3):
        raise RpcoreError(f"{path}: z must increase in equal steps.")
    columns = {}
    given = {"inline": inline, "crossline": crossline, "x": x, "y": y, "offset": offset}
    for name, numbers in given.items():
        column = np.ravel(np.asarray(0 if numbers is None else numbers, float))
        whole = "" if name in ("x", "y") else "whole "
        usable = np.isfinite(column).all() and not (whole and (column % 1).any())
        if column.size not in (1, len(values)) or not usable:
            raise RpcoreError(f"{path}: {name} needs a {whole}number for each trace.")
        columns[name] = np.broadcast_to(column, len(values))
    volume = _InMemory(
        path,
        trace_count=len(values),
        sample_count=len(axis),
        start=float(axis[0]),
        step=step,
        domain=domain,
        xy_unit=xy_unit,
    )
    offsets = columns.pop("offset")
    volume.values, volume.places = values, Positions(*columns.values(), offset=offsets)
    # Every position is at hand, so the precision of the coordinates is chosen from all of them.
    volume.files, volume.probe_traces = (), np.arange(len(values))
    write_like(volume, path, values.__getitem__, null=null, text=text, overwrite=overwrite)


def write_like(
    template: VolumeSource,
    path: PathLike,
    fill: Callable[[slice], FloatArray],
    *,
    null: float = 0.0,
    text: str = "",
    overwrite: bool = False,
) -> None:
    """Write SEG-Y on the traces and samples of another volume, a block at a time.

    Parameters
    ----------
    template : VolumeSource
        The volume whose geometry is taken. If it is SEG-Y, all of its headers are copied.
    path : path-like
        The file to write.
    fill : callable
        Takes a slice of the traces and returns their samples, with NaN for undefined.
    null : float, optional
        The value written for undefined samples.
    text : str, optional
        Lines for the text header. Those of the form "Key: value" come back in `record`.
    overwrite : bool, optional
        Replace the file if it exists.

    Raises
    ------
    RpcoreError
        If the file is the template's own, or cannot be written.

    Examples
    --------
    >>> near = open_volume("near.sgy")  # doctest: +SKIP
    >>> write_like(near, "reversed.sgy", lambda traces: -near.read(traces))  # doctest: +SKIP
    """
    sink = create_sink(template, Path(path), text.splitlines(), null=null, domain=template.domain)
    with (
        atomic_output(path, overwrite=overwrite, inputs=template.files) as partial,
        partial.open("wb") as file,
    ):
        zero_is_data = False
        file.seek(sink.offset_of(0))
        for traces in template.blocks():
            records = sink.blank(traces, template.load(traces, slice(0)).positions)
            zero_is_data |= sink.fill(records, fill(slice(int(traces[0]), int(traces[-1]) + 1)))[0]
            file.write(records.data)
        file.seek(0)
        file.write(sink.head(zero_is_data=zero_is_data))
