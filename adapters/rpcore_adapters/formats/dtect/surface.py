"""A 3D horizon in OpendTect's `.hor` file."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rpcore.arrays import HUGE, FloatArray, undefined_unless
from rpcore_adapters.formats.dtect.folder import (
    HORIZON,
    SurveyFolder,
    ZUnit,
    line_range,
    stated_z_unit,
)
from rpcore_adapters.formats.dtect.native import NativeFile

_UNDEFINED_LEVEL = 65535


@dataclass(frozen=True, eq=False)
class Surface:
    """The points of a horizon, with Z as stored. `unit` is None if nothing states it.

    `x` and `y` are known only if the file lies in its survey.
    """

    name: str
    inline: FloatArray
    crossline: FloatArray
    z: FloatArray
    unit: ZUnit | None
    x: FloatArray | None = None
    y: FloatArray | None = None


def read_surface(path: Path) -> Surface:
    file = NativeFile(path, "Horizon")
    _check_format(file, file.keys())
    (file.position,) = file.unpack("q")
    count = file.count(12)
    patches, _ = file.unpack(f"{count}q"), file.take(4 * count)
    file.lines()  # the index ends with a line of its own
    keys = file.keys()
    if not file.data.rstrip().endswith(b"!"):
        raise file.damaged("its last section has no end")

    rows = list(_rows(file, patches, keys))
    if not any(np.isfinite(row[2]).any() for row in rows):
        raise file.error("every pick is undefined.")
    inline, crossline, z = np.concatenate(rows, axis=1)
    survey = SurveyFolder.around(path)
    unit = stated_z_unit(keys, survey)
    if survey is None:
        return Surface(path.stem, inline, crossline, z, unit)
    listed = survey.object_in(path, HORIZON)
    x, y = (a + b * inline + c * crossline for a, b, c in (survey.x, survey.y))
    return Surface(listed.name if listed else path.stem, inline, crossline, z, unit, x, y)


def _check_format(file: NativeFile, keys: Mapping[str, str]) -> None:
    version, integers = keys.get("Format version"), keys.get("Int Data char", "").split("`")
    if version != "3":
        fault = f"it is in version {version or 1} of the horizon format"
    elif len(integers) < 5:
        fault = "it is stored as text"
    elif "`4`" in keys.get("Data char", ""):
        fault = "it is stored in single precision"
    else:
        file.order = "<" if integers[-1].lower().startswith("y") else ">"
        return
    raise file.error(f"{fault}, which rpcore does not read. Export it from OpendTect as ASCII.")


def _rows(
    file: NativeFile, patches: tuple[int, ...], keys: Mapping[str, str]
) -> Iterator[FloatArray]:
    """The inline, crossline and Z of the points of each row."""
    steps = [line_range(file, keys, key).step for key in ("Row range", "Col range")]
    only_z = keys.get("Depth only", "No").lower().startswith("y")
    unread = len(file.data)  # offsets that all point at one long row must not fill the memory
    for file.position in patches:
        if not (count := file.count(8)):
            continue
        first, *offsets = file.unpack(f"i{count}q")
        for row, offset in enumerate(offsets):
            file.position = offset
            crossline, z = _points(file, only_z) if offset else (0, np.empty(0))
            if (unread := unread - 8 - 2 * z.size) < 0:
                raise file.damaged("its rows overlap")
            inline = np.full(z.size, first + row * steps[0])
            yield np.array([inline, crossline + steps[1] * np.arange(z.size), z])


@np.errstate(all="ignore")
def _points(file: NativeFile, only_z: bool) -> tuple[int, FloatArray]:
    """The first crossline of a row, and the Z of each point."""
    if not (count := file.count(2)):
        return 0, np.empty(0)
    (crossline,) = file.unpack("i")
    if only_z:
        start, step = file.unpack("2d")
        levels = np.frombuffer(file.take(2 * count), file.order + "u2")
        z = undefined_unless(levels != _UNDEFINED_LEVEL, start + step * levels)
    else:
        z = np.frombuffer(file.take(24 * count), file.order + "f8")[2::3].astype(float)
    return crossline, undefined_unless(np.abs(z) < HUGE, z)
