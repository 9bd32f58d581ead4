"""Format calibrations for the terminal."""

from collections.abc import Sequence
from typing import Any

from rpcore.calibration import Calibration
from rpcore.errors import warn
from rpcore.fitting.verdict import digits_for, format_value
from rpcore.plugin.parameters import describe
from rpcore_adapters.avo.tables import seismic_chi_table
from rpcore_adapters.cli.common import print_json, print_table
from rpcore_adapters.wells.calibration_tables import (
    Rows,
    judged,
    left_out_table,
    quoted,
    sensitivity_table,
    signed,
    template_table,
)


def print_list(records: Sequence[Calibration], *, as_json: bool = False) -> None:
    if as_json:
        print_json([record.to_json() for record in records])
        return
    rows = []
    for x in records:
        blind, chance, _, advice = judged(x.figures)
        figures = signed(x.r), blind, chance, x.samples, advice
        rows.append((x.id, x.name, x.parameter, *quoted(x), *figures, _status(x)))
    headings = ["Id", "Name", "Constant", "Value", "90% interval", "r", "Blind r", "By chance"]
    print_table([*headings, "Samples", "Verdict", "Notes"], rows)


def print_results(records: Sequence[Calibration], *, as_json: bool) -> None:
    """New records: the list, the verdict on a field or a lone well, and every warning."""
    print_list(records, as_json=as_json)
    fields = [record for record in records if record.well is None]
    for record in [] if as_json else fields or records:
        print(f"\n{record.name}: {_verdict(record)}")
        if record.line and record.line.scale:
            print(record.line.accuracy)
        _print_details(record)
        _print_filled(left_out_table(record), "Each well left out")
    for record in records:
        for message in record.warnings:
            warn(f"{record.name}: {message}")


def print_record(record: Calibration, *, as_json: bool) -> None:
    if as_json:
        print_json(record.to_json())
        return
    evidence, line = record.evidence, record.line
    print(f"{record.name} (id {record.id})\n{_verdict(record)}\n")
    for message in record.warnings:
        print(f"Warning: {message}")
    facts = {
        "Stale": "; ".join(record.stale),
        "Superseded": "by a later record of this name" if record.superseded else "",
        "Method": f"{record.method} ({describe(record.options) or 'no options'})",
        "Attribute": f"{record.attribute} ({describe(record.parameters)})",
        "Target": line and f"{line.label} = {line.slope:.6g} × {line.output} {line.intercept:+.6g}",
        "Accuracy": line and line.accuracy,
        "Samples": record.samples,
        "Left out": describe(evidence.get("excluded", {})),
        "Made": f"{record.created:%Y-%m-%d %H:%M} UTC by rpcore {record.version}",
    }
    for label, fact in facts.items():
        if fact:
            print(f"{label}: {fact}")
    _print_details(record)
    _print_filled(sensitivity_table(record), "Sensitivity")
    _print_filled(left_out_table(record), "Each well left out")


def _verdict(record: Calibration) -> str:
    lines = [record.evidence.get("verdict", "")]
    if found := record.figures:
        if "r_chance" not in record.evidence:
            lines.append(
                "This record was not tested against chance, so its r and any gain over Ip may be "
                "chance. Calibrate again to test it."
            )
        lines.append(f"Verdict: {found.verdict}, because {found.reason}.")
    return "\n".join(lines)


def _print_filled(table: Rows, title: str) -> None:
    if table[1]:
        print()
        print_table(*table, title=title)


def _print_details(record: Calibration) -> None:
    """A calibrator's own findings: a line for each, or a table. Arrays are for figures."""
    if "seismic" in record.evidence:
        print()
        print_table(*seismic_chi_table(record))
    _print_filled(template_table(record), "The template against the logs")
    for key, value in record.evidence.get("details", {}).items():
        label = key.replace("_", " ").capitalize()
        if key == "zero_crossing" and value is not None:
            unit = record.evidence.get("unit", "")
            digits = digits_for(record.value, record.interval, unit)
            crossing = format_value(value, unit, digits)
            print(f"{label}: {crossing}, where the attribute is uncorrelated with the target.")
        elif isinstance(value, list):
            rows = [_flat(row) for row in value if isinstance(row, dict)]
            headings = list(dict.fromkeys(name for row in rows for name in row))
            _print_filled((headings, [[row.get(h) for h in headings] for row in rows]), label)
        elif cells := _flat(value if isinstance(value, dict) else {"": value}):
            print(f"{label}: {', '.join(f'{name} {x}'.strip() for name, x in cells.items())}")


def _flat(values: dict[str, Any]) -> dict[str, str]:
    cells: dict[str, str] = {}
    for key, value in values.items():
        if isinstance(value, dict):
            cells |= {f"{key} {name}": cell for name, cell in _flat(value).items()}
        elif value is not None and not isinstance(value, list):
            cells[key.replace("_", " ")] = (
                f"{value:.4g}" if isinstance(value, float) else str(value)
            )
    return cells


def _status(record: Calibration) -> str:
    count = len(record.warnings)
    notes = {
        "stale": record.stale,
        "superseded": record.superseded,
        f"{count} warning{'s' * (count > 1)}": count,
    }
    return ", ".join(text for text, holds in notes.items() if holds)
