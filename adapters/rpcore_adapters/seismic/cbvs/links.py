"""Read a `.sgydef` file, which lets a survey use a SEG-Y file without copying it."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

from rpcore.errors import RpcoreError
from rpcore_adapters.formats.dtect.folder import SurveyFolder
from rpcore_adapters.formats.dtect.native import NativeFile

# The keys are at the two ends of the file. Between them is an index of every trace.
_END_BYTES = 1 << 20


@dataclass(frozen=True)
class SegyLink:
    """The linked files, and the sampling that the survey takes them to have, in its unit of Z."""

    files: tuple[Path, ...]
    geometry: str
    start: float
    step: float
    samples: int


def read_link(path: Path, survey: SurveyFolder | None) -> SegyLink:
    try:
        with path.open("rb") as whole:
            file = NativeFile(path, "SEG-Y Direct Definition", whole.read(_END_BYTES))
            whole.seek(max(whole.seek(0, 2) - _END_BYTES, 0))
            file.data = whole.read()
    except OSError as error:
        raise RpcoreError(f"Cannot read {path}: {error.strerror}.") from error
    ends = [found.end() for found in re.finditer(rb"\n!\r?(?=\n|\Z)", file.data)]
    if len(ends) < 2 or file.data[ends[-1] :].strip():
        raise file.damaged("its last section is missing")
    file.position = ends[-2]
    keys = file.keys()
    start, step = file.numbers(keys, "Z sampling", 2)
    (samples,) = file.numbers(keys, "Trace size", 1)
    names = [value for key, value in keys.items() if re.fullmatch(r"File \d+\.File name", key)]
    if not names or step <= 0:
        raise file.damaged("it names no SEG-Y file" if not names else f"its Z step is {step:g}")
    # A relative name starts from the survey's folder, which is the one above the file's.
    files = (
        survey.path / survey.expanded(name) if survey else path.absolute().parent.parent / name
        for name in names
    )
    return SegyLink(tuple(files), keys.get("Geometry", ""), start, step, round(samples))
