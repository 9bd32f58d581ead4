"""Read DLIS through dlisio: channels with one value per sample, in frames indexed by depth."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from rpcore.arrays import HUGE
from rpcore.errors import RpcoreError, argument, note
from rpcore_adapters.formats.runs import Run, RunCurve
from rpcore_adapters.formats.table import Dialect, check_width
from rpcore_adapters.formats.text import Source

_ABSENT = -999.25


def is_dlis(start: bytes) -> bool:
    """Whether a file starts with a storage unit label, perhaps after a tape mark."""
    return b"V1.00RECORD" in start


def dlis_runs(path: Path, dialect: Dialect) -> Iterator[Run]:
    """A run for each frame, or for the one that `dialect.sheet` gives by name or number."""
    from dlisio import dlis

    source = Source(path, guessed=dialect.encoding is None)
    try:
        with dlis.load(str(path.resolve())) as files:
            frames = [(file, f) for file in files for f in file.frames if _by_depth(f)]
            listed = ", ".join(f"{n} ({frame.name})" for n, (_, frame) in enumerate(frames, 1))
            if not frames:
                raise source.error("none of its frames is indexed by depth along the hole.")
            chosen = [
                (file, frame)
                for n, (file, frame) in enumerate(frames, 1)
                if dialect.sheet is None
                or dialect.sheet.upper() in (str(n), str(frame.name).upper())
            ]
            if not chosen:
                raise source.error(f"there is no frame '{dialect.sheet}'. It has {listed}.")
            if len(chosen) > 1:
                note(
                    f"{path.name}: the frames {listed} are merged. Use "
                    f"{argument('Dialect.sheet', '--frame')} to read only one."
                )
            for file, frame in chosen:
                yield _run(source, file, frame, dialect)
    except RpcoreError:
        raise
    except Exception as error:  # dlisio raises what its C++ does
        reason = " ".join(str(error).split())
        raise source.error(
            f"it is damaged or cut short, and is not valid DLIS: {reason}"
        ) from error


def _by_depth(frame: Any) -> bool:
    return bool(frame.index_type == "BOREHOLE-DEPTH")


def _run(source: Source, file: Any, frame: Any, dialect: Dialect) -> Run:
    def text(value: str | bytes | None) -> str:
        decoded = value.decode(dialect.encoding or "cp1252") if isinstance(value, bytes) else value
        return decoded.strip() if isinstance(decoded, str) else ""

    check_width(source, len(frame.channels))
    data = frame.curves(strict=False)
    curves, skipped = [], []
    for channel, field in zip(frame.channels, data.dtype.names[1:], strict=True):  # after FRAMENO
        values = data[field]
        if values.ndim > 1 or values.dtype.kind not in "fiu":
            skipped.append(text(channel.name))
            continue
        values = np.where(np.abs(values) < HUGE, values.astype(float), np.nan)
        curves.append(
            RunCurve(text(channel.name), text(channel.units), values, text(channel.long_name))
        )
    if skipped:
        note(f"{source.path.name}: arrays and text are left out: {', '.join(skipped)}.")
    origin = next(iter(file.origins), None)
    return Run(
        source=source,
        curves=curves,
        nulls=[_ABSENT, *dialect.null_values],
        well=text(origin and origin.well_name),
        uwi=text(origin and origin.well_id),
        indexed=True,
    )
