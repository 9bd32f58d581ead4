"""Stored calibrations as tables."""

from __future__ import annotations

import csv
import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rpcore.calibration import Calibration
from rpcore.errors import RpcoreError
from rpcore.fitting.verdict import format_range, format_value
from rpcore.logs import Interval
from rpcore_adapters.files import PathLike, atomic_output, spreadsheet_text

if TYPE_CHECKING:
    import pandas as pd

_FIELDS = "id name method target well zone top base attribute parameter value r samples"
COLUMNS = (
    *_FIELDS.split(),
    *("interval_low", "interval_high", "plateau_low", "plateau_high", "r_ip"),
    *("slope", "intercept", "parameters", "warnings", "stale", "superseded", "created", "version"),
)


def _row(record: Calibration) -> list[Any]:
    return [
        *(getattr(record, name) for name in _FIELDS.split()),
        *(record.interval or (None, None)),
        *record.evidence.get("plateau", (None, None)),
        record.evidence.get("r_ip"),
        *((record.line.slope, record.line.intercept) if record.line else (None, None)),
        json.dumps(dict(record.parameters)),
        " ".join(record.warnings),
        bool(record.stale),
        record.superseded,
        record.created.isoformat(timespec="seconds"),
        record.version,
    ]


def calibration_table(records: Iterable[Calibration]) -> pd.DataFrame:
    """A row for each record."""
    import pandas as pd

    return pd.DataFrame([_row(record) for record in records], columns=list(COLUMNS))


def export_calibrations(
    records: Iterable[Calibration],
    path: PathLike,
    *,
    overwrite: bool = False,
) -> None:
    """Write the table of `calibration_table` as CSV."""
    if Path(path).suffix.lower() != ".csv":
        raise RpcoreError(f"Calibrations are exported as CSV: {path} must end in .csv.")
    with (
        atomic_output(path, overwrite=overwrite) as partial,
        partial.open("w", encoding="utf-8", newline="") as file,
    ):
        writer = csv.writer(file)
        writer.writerow(COLUMNS)
        for row in map(_row, records):
            writer.writerow(spreadsheet_text(x) if isinstance(x, str) else x for x in row)


def quoted(record: Calibration) -> tuple[str, str | None]:
    """The value and its 90% interval, as they are printed."""
    unit = record.evidence.get("unit", "")
    return format_value(record.value, unit), record.interval and format_range(record.interval, unit)


def comparison(records: Sequence[Calibration]) -> tuple[list[str], list[list[str | None]]]:
    """Headings and rows: a row for each well and zone, and a column for each method and target.

    Records that would share a cell, having other options or scenarios, are listed in it by id.
    """
    cells: dict[tuple[bool, str, str], dict[str, list[Calibration]]] = {}
    headings: dict[str, None] = {}
    for record in records:
        heading = " ".join(filter(None, [record.method, record.target]))
        headings[heading] = None
        where = str(Interval(record.zone, record.top, record.base))
        place = (record.well is None, record.well or "field", where or "all")
        cells.setdefault(place, {}).setdefault(heading, []).append(record)
    rows = [
        [well, where, *(_cell(found.get(heading, [])) for heading in headings)]
        for (_, well, where), found in sorted(cells.items())
    ]
    return ["Well", "Zone", *headings], rows


def _cell(records: Sequence[Calibration]) -> str | None:
    lines = []
    for record in records:
        value, interval = quoted(record)
        label = f"{record.id}: " if len(records) > 1 else ""
        flag = " stale" if record.stale else " !" if record.warnings else ""
        lines.append(f"{label}{value}{f' ({interval})' if interval else ''}{flag}")
    return "\n".join(lines) or None
