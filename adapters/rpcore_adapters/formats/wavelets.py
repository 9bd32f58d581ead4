"""Wavelets: OpendTect's .wvlt, and tables of time and amplitude."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from rpcore import units as u
from rpcore.arrays import HUGE, FloatArray
from rpcore.errors import note, warn
from rpcore.physics.wavelets import Wavelet
from rpcore_adapters.files import PathLike
from rpcore_adapters.formats import cells, columns
from rpcore_adapters.formats.table import Table
from rpcore_adapters.formats.tables import read_table
from rpcore_adapters.formats.text import Source, first_bytes, read_source
from rpcore_adapters.formats.wavelet_wells import with_wells

# No seismic is sampled more finely than this in ms, or more coarsely in seconds.
_FINEST_STEP = 0.05


def read_wavelet(path: PathLike) -> Wavelet:
    """Read a wavelet from a table or from an OpendTect wavelet file.

    Parameters
    ----------
    path : path-like
        The file. A table needs two columns: time in ms, and amplitude.

    Returns
    -------
    Wavelet
        The wavelet, with the amplitudes and the time zero that the file gives.

    Raises
    ------
    RpcoreError
        If the file is not an evenly sampled wavelet.

    Examples
    --------
    >>> from rpcore_adapters.formats import read_wavelet
    >>> read_wavelet("wavelet.csv").amplitudes  # doctest: +SKIP
    """
    file = Path(path)
    if b"dTect" in first_bytes(file).replace(b"\0", b""):
        return _native(*read_source(file))
    table = read_table(file)
    time = columns.find_column(table, ("time", "t", "twt", "times"), u.TIME)
    named = columns.find_column(table, ("amplitude", "amp", "wavelet", "value"))
    others = [i for i in range(len(table.names)) if i != (time.index if time else 0)]
    if not (time and named) and len(others) != 1:
        raise table.source.error("a wavelet needs two columns: time in ms, and amplitude.")
    amplitudes = table.written(named.index if time and named else others[0])
    times = _in_ms(table, table.written(time.index if time else 0), time.unit if time else "")
    if (undefined := np.isnan(times + amplitudes)).any():
        raise table.source.error("a time or amplitude is missing.", table.lines[undefined][0])
    order = slice(None, None, 1 if times[-1] > times[0] else -1)
    wavelet = with_wells(_sampled(table.source, times[order], amplitudes[order]), file)
    doubt = re.search(r"^\W*Warning: (.*)", table.preamble, re.MULTILINE)
    return replace(wavelet, doubt=doubt[1].strip()) if doubt else wavelet


def _in_ms(table: Table, times: FloatArray, unit: str) -> FloatArray:
    if times.size < 3:
        raise table.source.error("a wavelet needs at least three samples.")
    if not unit:
        unit = "s" if abs(times[1] - times[0]) < _FINEST_STEP else "ms"
        note(f"{table.source.path.name}: the times have no unit, and are taken as {unit}.")
    times = columns.known_unit(table, unit, u.TIME, "the heading 'time (ms)'").convert(times)
    # Petrel counts from the first sample, and gives the time of that apart.
    first = re.search(r"WAVELET-TFS\s+(-?\d+\.?\d*)", table.preamble)
    return times + float(first[1]) if first and times[0] == 0 else times


def _sampled(source: Source, times: FloatArray, amplitudes: FloatArray) -> Wavelet:
    step = float(times[-1] - times[0]) / (times.size - 1)
    if step == 0 or np.abs(np.diff(times) - step).max() > 0.02 * step:
        raise source.error("the times of a wavelet must be evenly spaced.")
    centre = round(-times[0] / step)
    if abs(times[0] + centre * step) > 0.02 * step:
        raise source.error("no sample of the wavelet lies at time zero. Resample it.")
    peak = int(np.argmax(np.abs(amplitudes)))
    if centre == 0 and peak > times.size / 3:
        warn(
            f"{source.path.name} starts at time zero and peaks at {peak * step:g} ms, so it delays "
            "every event by that much. If it is meant to be centred, make its first times negative."
        )
    return Wavelet(amplitudes, step, centre, source.path.stem)


def _native(source: Source, text: str) -> Wavelet:
    """Keys, then amplitudes, with ! after the header and after each of them."""
    lines = (line.strip() for line in text.split("\n"))
    kept = "\n".join(line for line in lines if line and not line.startswith("--"))
    header, listed, rows, *_ = (*re.split(r"^!$", kept, flags=re.MULTILINE), "", "")
    keys = {k.strip(): v.strip() for k, _, v in (x.partition(":") for x in listed.split("\n"))}
    length, first, step = (
        cells.number(keys.get(key, "")) for key in ("Length", "Index First Sample", "Sample Rate")
    )
    if "Wavelet" not in header or not np.isfinite([length, first, step]).all():
        raise source.error("it is not a wavelet with a Length, Index First Sample and Sample Rate.")
    amplitudes = np.array([cells.number(row) for row in rows.split()])
    if (count := np.count_nonzero(np.abs(amplitudes) < HUGE)) != length:
        raise source.error(f"it has {count} amplitudes, but its Length is {length:g}.")
    return Wavelet(amplitudes, step, -round(first), source.path.stem)
