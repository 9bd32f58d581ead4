"""The chapters on AVO and anomalies: whether an anomaly is expected, and whether it is seen."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from rpcore.calibration import Calibration
from rpcore.errors import argument
from rpcore.roles import GRADIENT, INTERCEPT
from rpcore.seismic.anomalies import AnomalyTable
from rpcore.seismic.avo_crossplot import crossplot_around
from rpcore.seismic.reservoir_top import ReservoirTop, model_top
from rpcore.well import WellData
from rpcore_adapters import views
from rpcore_adapters.anomalies import screen_cubes, screen_well
from rpcore_adapters.anomalies.columns import place_rows
from rpcore_adapters.avo import seismic_crossplot
from rpcore_adapters.avo.tables import response_table, seismic_chi_table
from rpcore_adapters.report.chapter import WIDTH, Chapter
from rpcore_adapters.report.seismic import Seismic
from rpcore_adapters.report.wells import Subject
from rpcore_adapters.views.anomalies import anomalies_size, draw_anomalies
from rpcore_db import Store

_MOST_WELLS = 2
_MOST_PANELS = 6
_HALF_WINDOW = 250.0
# A zone is a reservoir if this share of it has no more than this water saturation.
_LEAST_PAY, _PAY_SW = 0.1, 0.6

_TREND = (
    "The recorded intercept and gradient. The background trend lies at the angle φ, and a stack at "
    "the angle of incidence θf, or a projection at χ, would cancel it."
)
_CLASSES = (
    "The top of a sand is hard in class 1, dim in class 2, and soft in classes 3 and 4. Class 2a "
    "starts hard and 2b starts soft, and class 4 fades with angle. The reversal is the angle at "
    "which the polarity changes."
)
_SCORES = (
    "Each z is the distance of a body from its background, in the background's standard "
    "deviations. D is the greatest distance that any χ gives."
)


def avo_chapter(subject: Subject, seismic: Seismic | None) -> Chapter:
    chapter, tops = Chapter("AVO"), list[ReservoirTop]()
    named = subject.interval.zone
    # A scenario fills every sand, so a zone that some well has proved is preferred.
    proved = {zone for well in subject.wells for zone in _pay_zones(well, scenarios=False)}
    places = [
        (well, named or min(zones, key=lambda zone: zone not in proved))
        for well in subject.wells
        if (zones := _pay_zones(well)) or named
    ]
    # Wells with scenarios come first, since they show what the fluid does.
    for well, zone in sorted(places, key=lambda place: not place[0].scenarios)[:_MOST_WELLS]:
        with chapter.attempt(f"The top of {zone} in {well.name}"):
            tops.append(_top(chapter, well, zone))
    if subject.wells and not places:
        chapter.omitted.append(
            f"A reservoir top: no zone holds pay. Name one with {argument('interval', '--zone')}."
        )
    if seismic is not None and {INTERCEPT.name, GRADIENT.name} <= set(seismic.cubes.roles):
        with chapter.attempt("The crossplot of the seismic"):
            _recorded(chapter, seismic, tops[:1])
    leading = [answer.record for finding in subject.findings for answer in finding.answers]
    _seismic_chi(chapter, [x for x in leading if "seismic" in x.evidence][:_MOST_PANELS])
    return chapter


def _recorded(chapter: Chapter, seismic: Seismic, tops: Sequence[ReservoirTop]) -> None:
    """The background changes with depth, so it is taken about the level of the report's slices."""
    z, horizon = seismic.cubes.volume.z, seismic.horizon
    level = z[len(z) // 2] if seismic.z is None else seismic.z
    level = float(np.clip(level if horizon is None else np.nanmedian(horizon.z), z[0], z[-1]))
    found = seismic_crossplot(
        seismic.cubes,
        start=level - _HALF_WINDOW,
        end=level + _HALF_WINDOW,
        inline=seismic.inline,
        crossline=seismic.crossline,
        tops=tops,
    )
    caption = " ".join([_TREND, *found.warnings])
    with chapter.figure(caption, 5.2, 6.4) as figure:
        views.plot_avo_crossplot(found, ax=figure.subplots())


def _top(chapter: Chapter, well: WellData, zone: str) -> ReservoirTop:
    top = model_top(well, zone=zone)
    around = crossplot_around(well, top)
    caption = (
        f"{top.title}: the exact reflection coefficients with their two-term fits (dotted), and "
        "the well's own reflectivity around the top."
    )
    with chapter.figure(" ".join([caption, *top.window_effects, *top.warnings]), 4.4) as figure:
        left, right = figure.subplots(1, 2)
        views.plot_avo_curves(top, ax=left)
        views.plot_avo_crossplot(around, ax=right)
    chapter.table(f"{top.title}. {_CLASSES}", *response_table(top))
    return top


def _pay_zones(well: WellData, *, scenarios: bool = True) -> list[str]:
    """The zones that hold hydrocarbon, in situ or in a scenario. Those with most come first."""
    pay: dict[str, float] = {}
    cases = (None, *well.scenarios) if scenarios else (None,)
    for log in filter(None, (well.roles(name).get("sw") for name in cases)):
        for zone in well.zones:
            sw = log.values[zone.contains(log.depth)]
            pay[zone.name] = max(pay.get(zone.name, 0), np.sum(sw <= _PAY_SW) / max(sw.size, 1))
    return sorted((name for name in pay if pay[name] >= _LEAST_PAY), key=lambda name: -pay[name])


def _seismic_chi(chapter: Chapter, records: Sequence[Calibration]) -> None:
    def panel(record: Calibration, ax: Axes) -> None:
        views.plot_seismic_chi(record, ax=ax)

    chapter.panels(
        "The correlation with the target at every χ, on the recorded seismic and on the logs.",
        {record.name: partial(panel, record) for record in records},
        columns=2,
        height=3.6,
    )
    for record in records:
        chapter.table(
            f"{record.name}. {record.evidence['seismic']['conclusion']}", *seismic_chi_table(record)
        )


def anomalies_chapter(store: Store, subject: Subject, seismic: Seismic | None) -> Chapter:
    chapter = Chapter("Anomalies")
    for well in [well for well in subject.wells if _pay_zones(well, scenarios=False)][:1]:
        zones = [*dict.fromkeys([*_pay_zones(well), *(zone.name for zone in well.zones)])]
        with chapter.attempt(what := f"The zones of {well.name}"):
            _screened(chapter, what, screen_well(store, well.name, zones[:_MOST_PANELS]))
    if seismic is not None and subject.polygon_sets:
        polygons = subject.cube_sets[0]
        with chapter.attempt(what := f"The largest bodies of the first class of {polygons.name}"):
            table = screen_cubes(
                seismic.cubes,
                polygons=polygons,
                horizon=seismic.horizon,
                flat_spot=seismic.flat_spot,
                store=store,
            )
            _screened(chapter, what, table)
    return chapter


def _screened(chapter: Chapter, what: str, table: AnomalyTable) -> None:
    caption = " ".join([f"{what}.", _SCORES, *table.remarks, *table.warnings])
    with chapter.figure(caption, anomalies_size(table)[1], WIDTH) as figure:
        draw_anomalies(table, figure)
    chapter.table("The bodies, and their backgrounds.", *place_rows(table))
    first = table.rows[0]
    if first.flat_spot is not None:
        with chapter.figure(f"The base of {first.name}, against the top.", 3.6, 5.5) as figure:
            views.plot_flat_spot(first.flat_spot, ax=figure.subplots())
