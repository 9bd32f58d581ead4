"""How calibrations are printed."""

from collections.abc import Sequence

from rpcore.calibration import Calibration
from rpcore.errors import warn
from rpcore.parameters import describe
from rpcore_adapters.cli.common import print_json, print_table
from rpcore_adapters.wells.calibration_tables import (
    Rows,
    left_out_table,
    quoted,
    sensitivity_table,
    signed,
)


def print_list(records: Sequence[Calibration], *, as_json: bool = False) -> None:
    if as_json:
        print_json([record.to_json() for record in records])
        return
    rows = [
        (x.id, x.name, x.parameter, *quoted(x), signed(x.r, 4), x.samples, _status(x))
        for x in records
    ]
    print_table(["Id", "Name", "Constant", "Value", "90% interval", "r", "Samples", "Notes"], rows)


def print_results(records: Sequence[Calibration], *, as_json: bool) -> None:
    """New records: the list, the verdict on a field or a lone well, and every warning."""
    print_list(records, as_json=as_json)
    fields = [record for record in records if record.well is None]
    for record in [] if as_json else fields or records:
        print(f"\n{record.name}: {record.evidence['verdict']}")
        for label, fact in _details(record).items():
            print(f"  {label}: {fact}")
        _print_filled(left_out_table(record), "Each well left out")
    for record in records:
        for message in record.warnings:
            warn(f"{record.name}: {message}")


def print_record(record: Calibration, *, as_json: bool) -> None:
    if as_json:
        print_json(record.to_json())
        return
    evidence, line = record.evidence, record.line
    print(f"{record.name} (id {record.id})\n{evidence.get('verdict', '')}\n")
    for message in record.warnings:
        print(f"Warning: {message}")
    facts = {
        "Stale": "; ".join(record.stale),
        "Superseded": "by a later record of this name" if record.superseded else "",
        "Method": f"{record.method} ({describe(record.options)})",
        "Attribute": f"{record.attribute} ({describe(record.parameters)})",
        "Target": line and f"{line.label} = {line.slope:.6g} × {line.output} {line.intercept:+.6g}",
        "Samples": record.samples,
        "Left out": describe(evidence.get("excluded", {})),
        **_details(record),
        "Made": f"{record.created:%Y-%m-%d %H:%M} UTC by rpcore {record.version}",
    }
    for label, fact in facts.items():
        if fact:
            print(f"{label}: {fact}")
    _print_filled(sensitivity_table(record), "Sensitivity")
    _print_filled(left_out_table(record), "Each well left out")


def _print_filled(table: Rows, title: str) -> None:
    if table[1]:
        print()
        print_table(*table, title=title)


def _details(record: Calibration) -> dict[str, str]:
    """A calibrator's own findings, a line each. Arrays are for figures, and are passed over."""
    lines: dict[str, str] = {}
    for key, value in record.evidence.get("details", {}).items():
        label = key.replace("_", " ").capitalize()
        if isinstance(value, list):
            lines |= {
                f"{label} {n}": _detail(row)
                for n, row in enumerate(value, 1)
                if isinstance(row, dict)
            }
        else:
            lines[label] = _detail(value)
    return {label: line for label, line in lines.items() if line}


def _detail(value: object, nested: bool = False) -> str:
    if isinstance(value, dict):
        shown = {k: v for k, v in value.items() if v is not None and not isinstance(v, list)}
        text = describe({key: _detail(item, nested=True) for key, item in shown.items()})
        return f"({text})" if nested else text
    return f"{value:.4g}" if isinstance(value, float) else "none" if value is None else str(value)


def _status(record: Calibration) -> str:
    count = len(record.warnings)
    notes = {
        "stale": record.stale,
        "superseded": record.superseded,
        f"{count} warning{'s' * (count > 1)}": count,
    }
    return ", ".join(text for text, holds in notes.items() if holds)
