"""`rpcore wells show`: the contents and log quality of a well."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from rpcore_adapters.cli.common import Json, open_store, print_json, print_table

if TYPE_CHECKING:
    from rpcore.well import WellData
    from rpcore_adapters.wells.summary import CurveReport, Flagged, WellReport

_PLACES_SHOWN = 4
_ZONE_ROLES = ("vp", "vs", "rho", "ip", "is", "vpvs", "gr", "sw", "vsh", "phi")


def show(
    context: typer.Context,
    well: Annotated[str, typer.Argument(metavar="WELL", help="The name of a stored well.")],
    json: Json = False,
) -> None:
    """Show a well's curves and their roles, its gaps and bad samples, zones and surveys."""
    from rpcore_adapters.wells.summary import summarise_well

    report = summarise_well(open_store(context).well(well))
    if json:
        print_json(asdict(report))
        return
    print("\n".join(_facts(report)))
    for title, (columns, rows) in {
        "Roles": _roles(report),
        "Curves": _curves(report),
        "Checks": _checks(report),
        "Zones, with the coverage of each role": _zones(report),
    }.items():
        if rows:
            print()
            print_table(columns, rows, title)


SummaryTable = tuple[list[str], list[list[object]]]


def location_lines(well: "WellReport | WellData") -> Iterator[str]:
    if well.x is None or well.y is None:
        yield "Location: none"
    else:
        yield f"Location: x {well.x:.10g}, y {well.y:.10g}"
    if well.datum is not None:
        yield f"Datum: {well.datum:g} m above sea level"


def _facts(report: "WellReport") -> Iterator[str]:
    yield f"Well {report.name}" + (f", UWI {report.uwi}" if report.uwi else "")
    yield from location_lines(report)
    for title, survey in (("Deviation", report.deviation), ("Checkshot", report.checkshot)):
        extent = survey and f"{_span(survey.top, survey.base)} m {survey.reference.upper()}"
        yield f"{title}: {survey.stations} stations, {extent}" if survey else f"{title}: none"
    if report.scenarios:
        yield f"Scenarios: {', '.join(report.scenarios)}"


def _roles(report: "WellReport") -> SummaryTable:
    return ["Role", "Curve", "Unit", "Source"], [
        [_role(curve), curve.mnemonic, curve.unit, curve.origin]
        for curve in report.curves
        if curve.serves
    ]


def _role(curve: "CurveReport") -> str:
    return f"{curve.role} ({curve.scenario})" if curve.scenario else str(curve.role)


def _curves(report: "WellReport") -> SummaryTable:
    return ["Curve", "Unit", "Depth (m)", "Samples", "Coverage", "Min", "Median", "Max"], [
        [
            *(curve.mnemonic, curve.unit, _span(curve.top, curve.base), curve.samples),
            *(_percent(curve.coverage), curve.minimum, curve.median, curve.maximum),
        ]
        for curve in report.curves
    ]


def _checks(report: "WellReport") -> SummaryTable:
    """Findings in the curves that serve a role. The JSON has them for every curve."""
    rows: list[list[object]] = []

    def add(check: str, curve: str, flagged: "Flagged") -> None:
        if flagged.samples:
            rows.append([check, curve, _count(flagged.samples, "sample"), _at(flagged.intervals)])

    def close(check: str, remark: str = "none") -> None:
        if not any(row[0] == check for row in rows):
            rows.append([check, "", remark, ""])

    curves = [curve for curve in report.curves if curve.serves]
    rows += [
        ["Gaps", c.mnemonic, _count(len(c.gaps), "gap"), _at(c.gaps)] for c in curves if c.gaps
    ]
    close("Gaps")
    for curve in curves:
        add("Spikes", curve.mnemonic, curve.spikes)
    close("Spikes")
    for curve in curves:
        add("Impossible", curve.mnemonic, curve.impossible)
    if report.impossible_vpvs:
        add("Impossible", "Vp/Vs", report.impossible_vpvs)
    close("Impossible")
    if report.washouts:
        add("Washouts", f"{report.roles['caliper']} over {report.gauge}", report.washouts)
    close("Washouts", "none" if report.washouts else "no caliper")
    return ["Check", "Curve", "Found", "Depth (m)"], rows


def _zones(report: "WellReport") -> SummaryTable:
    roles = [role for role in _ZONE_ROLES if role in report.roles]
    return ["Zone", "Depth (m)", *roles], [
        [zone.name, _span(zone.top, zone.base), *(_percent(zone.coverage[role]) for role in roles)]
        for zone in report.zones
    ]


def _at(spans: Sequence[tuple[float, float]]) -> str:
    """The longest few, in order of depth."""
    longest = sorted(spans, key=lambda span: span[0] - span[1])[:_PLACES_SHOWN]
    more = f" and {len(spans) - len(longest)} more" if len(spans) > len(longest) else ""
    return ", ".join(str(_span(*span)) for span in sorted(longest)) + more


def _span(top: float | None, base: float | None) -> str | None:
    if top is None:
        return None
    if base is None:
        return f"below {top:.1f}"
    return f"{top:.1f}" if top == base else f"{top:.1f}-{base:.1f}"


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def _percent(part: float) -> str:
    """Never rounded to all or to nothing."""
    part = round(part, 9)
    return f"{min(max(part, 0.01), 0.99) if 0 < part < 1 else part:.0%}"
