"""Tabulate and export stored calibrations."""

from __future__ import annotations

import csv
import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from rpcore.calibration import Calibration
from rpcore.errors import RpcoreError
from rpcore.evidence import Evidence
from rpcore.fitting.verdict import digits_for, format_range, format_value
from rpcore.logs import Interval
from rpcore_adapters.files import PathLike, atomic_output, spreadsheet_text

if TYPE_CHECKING:
    import pandas as pd

# Headings, and rows of text.
Rows: TypeAlias = tuple[list[str], list[list[str | None]]]

_FIELDS = "id name method target well zone top base attribute parameter value r samples"
COLUMNS = (
    *_FIELDS.split(),
    *("interval_low", "interval_high", "plateau_low", "plateau_high", "r_ip"),
    *("slope", "intercept", "parameters", "warnings", "stale", "superseded", "created", "version"),
    *("r_blind", "r_chance", "advice"),
)


def _row(record: Calibration) -> list[Any]:
    found = record.figures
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
        found.score if found and found.blind else None,
        found and found.chance,
        found and found.verdict,
    ]


def calibration_table(records: Iterable[Calibration]) -> pd.DataFrame:
    """Tabulate calibrations, with one row for each.

    Parameters
    ----------
    records : iterable of Calibration
        The calibrations, from `calibrate` or `Store.calibrations`.

    Returns
    -------
    pandas.DataFrame
        The table, with the same columns that `export_calibrations` writes.

    Examples
    --------
    >>> from rpcore_adapters.wells import calibration_table
    >>> calibration_table(store.calibrations(current=True))  # doctest: +SKIP
    """
    import pandas as pd

    return pd.DataFrame([_row(record) for record in records], columns=list(COLUMNS))


def export_calibrations(
    records: Iterable[Calibration],
    path: PathLike,
    *,
    overwrite: bool = False,
) -> None:
    """Write calibrations to a CSV file, with one row for each.

    Parameters
    ----------
    records : iterable of Calibration
        The calibrations, from `calibrate` or `Store.calibrations`.
    path : path-like
        The file to write. Its name must end in .csv.
    overwrite : bool, default False
        Replace an output file that already exists.

    Raises
    ------
    RpcoreError
        If the name does not end in .csv, or the file cannot be written.

    Examples
    --------
    >>> from rpcore_adapters.wells import export_calibrations
    >>> export_calibrations(store.calibrations(), "calibrations.csv")  # doctest: +SKIP
    """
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
    """The value and its 90% interval, as they are printed: rounded to that interval."""
    unit, ends = record.evidence.get("unit", ""), record.interval
    digits = digits_for(record.value, ends, unit)
    return format_value(record.value, unit, digits), ends and format_range(ends, unit, digits)


def judged(found: Evidence | None) -> list[str | None]:
    """The cells for r on blind wells, r by chance, r of the plain alternative, and the verdict."""
    if found is None:
        return [None] * 4
    return [
        f"{found.score:z.2f}" if found.blind else None,
        "not tested" if found.chance is None else f"{found.chance:.2f}",
        None if found.plain is None else f"{found.plain:.2f}",
        found.verdict,
    ]


def heading(record: Calibration) -> str:
    """Its method and target, and its constant if the method can fit several."""
    constant = f"({record.parameter})" if "template" in record.evidence else None
    return " ".join(filter(None, [record.method, record.target, constant]))


def alike(records: Iterable[Calibration]) -> list[list[Calibration]]:
    """Groups of one method, target and constant, each with its field's records last."""
    groups: dict[tuple[str, ...], list[Calibration]] = {}
    for record in records:
        kind = heading(record), record.attribute, record.parameter
        groups.setdefault(kind, []).append(record)
    return [sorted(group, key=lambda record: record.well is None) for group in groups.values()]


def comparison(records: Sequence[Calibration], *, intervals: bool = True) -> Rows:
    """Headings and rows: a row for each well and zone, and a column for each method and target.

    Records that would share a cell, having other options or scenarios, are listed in it by id.
    """
    cells: dict[tuple[bool, str, str], dict[str, list[Calibration]]] = {}
    headings: dict[str, None] = {}
    for record in records:
        headings[heading(record)] = None
        where = str(Interval(record.zone, record.top, record.base))
        place = (record.well is None, record.well or "field", where or "all")
        cells.setdefault(place, {}).setdefault(heading(record), []).append(record)
    rows = [
        [well, where, *(_cell(found.get(column, []), intervals) for column in headings)]
        for (_, well, where), found in sorted(cells.items())
    ]
    return ["Well", "Zone", *headings], rows


def _cell(records: Sequence[Calibration], intervals: bool) -> str | None:
    lines = []
    for record in records:
        value, interval = quoted(record)
        label = f"{record.id}: " if len(records) > 1 else ""
        flag = " stale" if record.stale else " !" if record.warnings else ""
        lines.append(f"{label}{value}{f' ({interval})' if intervals and interval else ''}{flag}")
    return "\n".join(lines) or None


def left_out_table(record: Calibration) -> Rows:
    """For a field, each well with its own constant and with that of the others."""
    wells = record.evidence.get("wells", ())
    columns: dict[str, list[str | None]] = {
        "Well": [row["well"] for row in wells],
        "Own value": [_value(record, row["own_value"]) for row in wells],
        "Own r": [signed(row["own_r"]) for row in wells],
        "From the others": [_value(record, row["others_value"]) for row in wells],
        "Blind r": [signed(row["r"]) for row in wells],
        f"r of {record.evidence.get('plain', 'Ip')}": [signed(row["r_ip"]) for row in wells],
        "r of textbook value": [signed(row["r_textbook"]) for row in wells],
        "Agrees": [{True: "no", False: "yes"}.get(row["disagrees"]) for row in wells],
    }
    return _filled(columns)


def template_table(record: Calibration) -> Rows:
    """For a fitted template, its errors before and after the fit, beside those of the mean."""
    found = record.evidence.get("template", {})
    cases = {"As set": "unfitted", "Fitted": "fit", "Wells left out": "blind"}
    rows: list[list[str | None]] = [
        [label, *(f"{x['rms']:.3f} ({x['bias']:+.3f})" for x in _template_errors(found[key]))]
        for label, key in cases.items()
        if found.get(key)
    ]
    if found:
        plain = _template_errors(found["blind"] or found["fit"])
        rows.append(["The mean alone", *(f"{x['mean']:.3f}" for x in plain)])
    return ["RMS error (bias)", "ln Vp", "ln Vs", "Porosity"], rows


def _template_errors(errors: dict[str, Any]) -> list[dict[str, float]]:
    return [errors[name] for name in ("vp", "vs", "phi")]


def sensitivity_table(record: Calibration) -> Rows:
    cases = record.evidence.get("sensitivity", ())
    return _filled(
        {
            "Case": [case["case"] for case in cases],
            record.parameter: [_value(record, case["value"]) for case in cases],
            "r": [signed(case["r"]) for case in cases],
        }
    )


def signed(r: float | None, digits: int = 2) -> str | None:
    return None if r is None else f"{r:+.{digits}f}"


def _value(record: Calibration, value: float | None) -> str | None:
    """Another value of the record's constant, rounded as its own is."""
    unit = record.evidence.get("unit", "")
    digits = digits_for(record.value, record.interval, unit)
    return None if value is None else format_value(value, unit, digits)


def _filled(columns: dict[str, list[str | None]]) -> Rows:
    """Without the columns that are blank throughout, as r is for a method without a target."""
    kept = {name: cells for name, cells in columns.items() if any(cells)}
    return list(kept), [list(row) for row in zip(*kept.values(), strict=True)]
