"""The chapters on the wells: their logs, and crossplots of them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from rpcore.classification.polygons import PolygonSet
from rpcore.curves import CurveRef, output_curve
from rpcore.errors import MissingDataError
from rpcore.logs import WHOLE_WELL, Interval, WellLogs
from rpcore.plugin.attribute import Attribute
from rpcore.plugin.parameters import describe
from rpcore.plugin.registry import get_registry
from rpcore.seismic.upscaling import upscaled
from rpcore.templates import Template
from rpcore.well import WellData
from rpcore_adapters import views
from rpcore_adapters.report.chapter import WIDTH, Chapter, Panel
from rpcore_adapters.report.findings import Answer, Finding
from rpcore_adapters.views.style import plain

_MOST_OVERLAYS = 2
_MOST_SETS = 2
_MOST_TARGET_PLOTS = 6


@dataclass(frozen=True)
class Subject:
    """What the report is about."""

    wells: Sequence[WellData]
    interval: Interval
    findings: Sequence[Finding]
    polygon_sets: Sequence[PolygonSet]

    @property
    def targeted(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.best.record.line is not None]

    @property
    def swept(self) -> list[Answer]:
        """The answer, if any, whose spectrum is drawn: that of an angle, as geophysicists know."""
        answers = [answer for finding in self.targeted for answer in finding.answers]
        return sorted(answers, key=lambda answer: answer.record.evidence["unit"] != "°")[:1]

    @property
    def cube_sets(self) -> list[PolygonSet]:
        """The polygon sets, with those that were made for cubes first."""
        return sorted(self.polygon_sets, key=lambda polygon_set: polygon_set.scale is None)

    def shown(self, well: WellData) -> Interval:
        """The interval of its tracks: if none was chosen, that of its elastic logs."""
        if self.interval == WHOLE_WELL:
            for curve in ("is", "vpvs", "ip"):
                with suppress(MissingDataError):
                    log = WellLogs(well).curve(curve)
                    if (depth := log.depth[np.isfinite(log.values)]).size > 1:
                        return Interval(None, float(depth[0]), float(depth[-1]))
        return self.interval

    def overlaid(self, well: WellData) -> list[Answer]:
        """Those drawn over their targets. A calibration of one well says nothing about another."""
        answers = [finding.best for finding in self.targeted[:_MOST_OVERLAYS]]
        answers += [answer for answer in self.swept if answer not in answers]
        return [answer for answer in answers if answer.record.well in (None, well.name)]

    def calibration_of(self, attribute: Attribute) -> Answer | None:
        """The leading calibration of an attribute, if it has one."""
        answers = (answer for finding in self.findings for answer in finding.answers)
        return next((x for x in answers if x.record.attribute == attribute.name), None)

    def curve(self, attribute: Attribute, output: str | None = None) -> CurveRef:
        """An attribute's output as it is calibrated, or else at its defaults."""
        answer = self.calibration_of(attribute)
        return output_curve(attribute, output, answer.record.parameters if answer else {})


def logs_chapter(subject: Subject) -> Chapter:
    chapter = Chapter("Logs")
    for well in subject.wells:
        tracks, widths = _tracks(well, subject)
        draw_tracks(chapter, well, tracks, widths, _logs_caption(well, subject))
    return chapter


def draw_tracks(
    chapter: Chapter,
    well: WellData,
    tracks: Mapping[str, Panel],
    widths: Mapping[str, float],
    caption: str,
) -> None:
    """Those tracks that the well can fill, side by side on one depth scale."""
    names = [
        name for name, draw in tracks.items() if chapter.can_draw(f"{well.name}, {name}", draw)
    ]
    if not names:
        return
    ratios = [widths.get(name, 1.0) for name in names]
    with chapter.figure(caption, 5.6, min(WIDTH, 1 + 1.6 * sum(ratios))) as figure:
        axes = figure.subplots(1, len(names), sharey=True, width_ratios=ratios, squeeze=False)[0]
        spans = []
        for name, ax in zip(names, axes, strict=True):
            tracks[name](ax)
            spans += ax.get_ylim()
        for ax in axes[1:]:
            ax.set_ylabel("")
        axes[0].set_ylim(max(spans), min(spans))
        figure.suptitle(plain(well.name), x=0.01, ha="left", weight="bold")


def _tracks(well: WellData, subject: Subject) -> tuple[dict[str, Panel], dict[str, float]]:
    interval, roles = subject.shown(well), well.roles()
    tracks: dict[str, Panel] = {}
    widths = {"zones": 0.65, "spectrum": 1.5}

    def add(name: str, plot: partial[Axes]) -> None:
        tracks[name] = lambda ax: plot(interval=interval, ax=ax)

    if well.zones:
        add("zones", partial(views.plot_zones, well))
    overlaid = subject.overlaid(well)
    targets = {str(answer.record.target).lower() for answer in overlaid}
    shale = "gr" if "gr" in roles else "vsh"
    rock = [role for role in (shale, "phi", "sw") if role in roles and role not in targets]
    for curve in (*rock, "ip", "vpvs"):
        add(curve, partial(views.plot_log, well, curve))
    for answer in overlaid:
        add(answer.record.name, partial(views.plot_overlay, well, answer.record))
    for answer in subject.swept:
        add("spectrum", partial(views.plot_spectrum, well, answer.record))
    for polygon_set in subject.polygon_sets[:_MOST_SETS]:
        add(
            f"set {polygon_set.name}",
            partial(views.plot_classes, _at_scale(well, polygon_set), polygon_set),
        )
        widths[f"set {polygon_set.name}"] = 0.2 * max(len(polygon_set.classes), 2)
    return tracks, widths


def _logs_caption(well: WellData, subject: Subject) -> str:
    shown = [str(answer) for answer in subject.overlaid(well)]
    overlays = (
        " These calibrations are drawn over their targets, in the targets' units: "
        f"{'; '.join(shown)}."
        if shown
        else ""
    )
    return f"{', '.join(filter(None, [well.name, str(subject.interval)]))}.{overlays}"


def crossplots_chapter(subject: Subject, template: Template) -> Chapter:
    chapter, wells = Chapter("Crossplots"), subject.wells
    has = {role for well in wells for role in well.roles()}
    fluid = next((role for role in ("sw", "vsh", "gr") if role in has), None)
    rock = next((role for role in ("vsh", "gr", "sw") if role in has), None)
    plot = partial(views.plot_crossplot, wells, interval=subject.interval)

    def pair(x: str | CurveRef, y: str | CurveRef, colour: str | None, title: str = "") -> Panel:
        return lambda ax: plot(x, y, colour=colour, ax=ax).set_title(title)

    def guided(x: CurveRef, y: CurveRef, title: str, ax: Axes) -> None:
        pair(x, y, fluid, title)(ax)
        with suppress(MissingDataError):  # the axes need more than the impedances
            views.plot_poisson_lines(x, y, ax=ax)

    declared: dict[str, Panel] = {}
    for attribute in get_registry().attributes.values():
        for names in attribute.crossplots:
            x, y = (subject.curve(attribute, name) for name in names)
            answer = subject.calibration_of(attribute)
            default = describe(x.parameters) and f"{describe(x.parameters)} (default)"
            title = plain(f"{answer.constant} (calibrated)" if answer else default, 60)
            declared[f"{x.label} against {y.label}"] = partial(guided, x, y, title)
    conditions = "{temperature:g} °C and {pressure:g} MPa".format(**template.values)
    chapter.panels(
        f"Elastic crossplots of {len(wells)} well{'s' * (len(wells) > 1)}. The template is "
        f"the model {template.model} at {conditions}; it is not fitted to the logs. "
        "Dotted lines have a constant Poisson's ratio σ.",
        {
            "Ip against Is": pair("ip", "is", rock),
            "Ip against Vp/Vs": lambda ax: views.plot_template(
                template, ax=plot(template.x, template.y, colour=fluid, ax=ax)
            ),
            **declared,
        },
        columns=2,
        height=4.2,
    )
    answers = [(f, a) for f in subject.targeted for a in f.answers][:_MOST_TARGET_PLOTS]
    chapter.panels(
        "Each calibrated attribute against its target.",
        {
            answer.record.name: partial(_against_target, wells, finding, answer, (fluid, rock))
            for finding, answer in answers
        },
        columns=2,
        height=3.4,
    )
    chapter.panels(
        "Polygon sets, on the axes that they were drawn on.",
        {item.name: partial(_with_polygons, subject, item, fluid) for item in subject.polygon_sets},
        columns=2,
        height=4.2,
    )
    return chapter


def _against_target(
    wells: Sequence[WellData],
    finding: Finding,
    answer: Answer,
    colours: Sequence[str | None],
    ax: Axes,
) -> None:
    record = answer.record
    views.plot_crossplot(
        [well for well in wells if well.name in record.sources],
        answer.curve,
        str(record.target),
        colour=next((role for role in colours if role != str(record.target).lower()), None),
        interval=finding.interval,
        scenarios=finding.scenarios,
        ax=ax,
    )
    r = "" if record.r is None else f", r = {record.r:.2f}"
    ax.set_title(plain(f"{record.name}: {answer.constant}{r}", 60))


def _with_polygons(subject: Subject, polygon_set: PolygonSet, colour: str | None, ax: Axes) -> None:
    x, y = polygon_set.x, polygon_set.y
    wells = [_at_scale(well, polygon_set) for well in subject.wells]
    views.plot_crossplot(wells, x, y, colour=colour, interval=subject.interval, ax=ax)
    scale = f" (logs {polygon_set.scale})" if polygon_set.scale else ""
    views.plot_polygons(polygon_set, ax=ax).set_title(plain(polygon_set.name + scale))


def _at_scale(well: WellData, polygon_set: PolygonSet) -> WellData:
    """The well as smooth as the set was made for. One with no sonic log stays as it is."""
    with suppress(MissingDataError):
        return upscaled(well, polygon_set.scale) if polygon_set.scale else well
    return well
