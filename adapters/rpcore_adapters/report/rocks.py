"""The chapter on rock physics: the dry rock, substitution, and the ranking of indicators."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from rpcore.calibration import Calibration
from rpcore.errors import MissingDataError
from rpcore.logs import outdated_warning
from rpcore.plugin.parameters import with_defaults
from rpcore.pore_fluids import FLUID_PARAMETERS, GEOTHERM, PoreFluids
from rpcore.ranking import Ranking
from rpcore.well import WellData
from rpcore_adapters import views
from rpcore_adapters.report.chapter import Chapter, Panel
from rpcore_adapters.report.wells import Subject, draw_tracks
from rpcore_adapters.views.rock_physics import draw_plugs
from rpcore_adapters.views.templates import draw_template_fit
from rpcore_adapters.wells import rank_indicators
from rpcore_adapters.wells.calibration_tables import template_table
from rpcore_adapters.wells.plugs import PlugRanking
from rpcore_db import Store

_SUBSTITUTED = ("sw", "vp", "vs", "rho", "ip", "vpvs")


def rocks_chapter(store: Store, subject: Subject, plugs: Sequence[PlugRanking] = ()) -> Chapter:
    chapter = Chapter("Rock physics")
    for answer in (answer for finding in subject.findings for answer in finding.answers):
        _dry_rock(chapter, [*answer.wells, answer.record])
        _template(chapter, answer.record)
    substituted = [well for well in subject.wells if well.scenarios]
    for well in substituted:
        _substitution(chapter, well, subject)
    for well in substituted[:1]:
        chapter.panels(
            f"The pore fluids of the scenario {well.scenarios[0]}, in {well.name}. With uniform "
            "mixing, a low gas saturation has almost the same effect as a high one.",
            {"Fluids": partial(_fluids, well)},
            columns=2,
            height=3.4,
        )
    with chapter.attempt("Ranking"):
        ranking = _ranking(store, subject)
        parts = {x.name for f in subject.findings for answer in f.answers for x in answer.wells}
        leading = tuple(row for row in ranking.indicators if row.calibration not in parts)
        caption = (
            f"How well each attribute separates {ranking.hydrocarbon} hydrocarbon samples from "
            f"{ranking.wet} wet ones ({ranking.labels}). Hatched bars are calibrations."
        )
        with chapter.figure(" ".join([caption, *ranking.warnings]), 4.4) as figure:
            views.plot_ranking(replace(ranking, indicators=leading), ax=figure.subplots())
    if plugs:
        doubts = dict.fromkeys(text for each in plugs for text in each.ranking.warnings)
        caption = "How well each attribute separates dry laboratory plugs from saturated ones."
        with chapter.figure(" ".join([caption, *doubts]), 4.4) as figure:
            draw_plugs(plugs, figure)
    return chapter


def _template(chapter: Chapter, record: Calibration) -> None:
    if "template" in record.evidence:
        caption = " ".join([f"{record.name}:", record.evidence["verdict"], *record.warnings])
        with chapter.attempt(record.name), chapter.figure(caption, 4.4) as figure:
            draw_template_fit(record, figure)
        chapter.table(f"{record.name}: the template against the logs.", *template_table(record))


def _dry_rock(chapter: Chapter, records: Sequence[Calibration]) -> None:
    details = [(record, record.evidence.get("details", {})) for record in records]
    axes = dict.fromkeys(name for _, found in details for name in found.get("points", ()))
    if "c" not in axes:
        return

    def panel(against: str, ax: Axes) -> None:
        views.plot_dry_c(records, against, ax=ax)

    names = [name for name in axes if name in ("depth", "porosity", "clay", "pressure")]
    chapter.panels(
        f"{records[-1].name}: the dry rock's (Vp/Vs)², sample by sample.",
        {name: partial(panel, name) for name in names},
        columns=max(len(names), 2),
        height=3.4,
    )
    chapter.table(
        "The median c by zone, with its 10th to 90th percentile and the number of samples.",
        ["Well", "Zone", "Sand", "Shale"],
        [
            (record.well, row["zone"], _spread(row["sand"]), _spread(row["shale"]))
            for record, found in details
            for row in ([{**found, "zone": "all"}, *found["zones"]] if "zones" in found else ())
        ],
    )


def _spread(summary: dict[str, float]) -> str | None:
    text = "{median:.2f} ({p10:.2f} to {p90:.2f}; {samples})"
    return text.format(**summary) if summary["samples"] else None


def _substitution(chapter: Chapter, well: WellData, subject: Subject) -> None:
    interval = subject.shown(well)

    def track(curve: str, ax: Axes) -> None:
        views.plot_substitution(well, curve, interval=interval, ax=ax)
        if curve != _SUBSTITUTED[0] and (legend := ax.get_legend()):
            legend.remove()

    tracks: dict[str, Panel] = {curve: partial(track, curve) for curve in _SUBSTITUTED}
    made = {name: well.roles(name)["vp"].derivation or {} for name in well.scenarios}
    facts = []
    for name, x in made.items():
        # A correction for invasion has a check, which is also a warning if it fails.
        said = dict.fromkeys(filter(None, [x.get("check"), *x["warnings"]]))
        facts += [f"{name}: {x['fluids']}.", *said]
    facts += outdated_warning(well, (log for log in well.logs if log.scenario))
    draw_tracks(
        chapter, well, tracks, {}, " ".join([f"Fluid substitution in {well.name}.", *facts])
    )


def _fluids(well: WellData, ax: Axes) -> None:
    """Those of the well's first scenario, at the middle of the rock that it changed."""
    roles = well.roles(well.scenarios[0])
    new, old = roles["rho"], well.roles()["rho"]
    changed = new.depth[np.abs(new.values - old.at(new.depth)) > 1e-9]
    tvd = well.tvd(changed if changed.size else new.depth)
    settings = with_defaults((*FLUID_PARAMETERS, *GEOTHERM), new.derivation or {})
    views.plot_fluids(PoreFluids.of(settings, None if tvd is None else np.nanmedian(tvd)), ax=ax)


def _ranking(store: Store, subject: Subject) -> Ranking:
    """By Sw if the wells have both kinds of rock, or else against a scenario."""
    rank = partial(rank_indicators, store, interval=subject.interval)
    try:
        return rank(wells=[well.name for well in subject.wells])
    except MissingDataError:
        scenarios = [name for well in subject.wells for name in well.scenarios]
        if not scenarios:
            raise
    chosen = next((name for name in scenarios if name != "brine"), scenarios[0])
    return rank(wells=[w.name for w in subject.wells if chosen in w.scenarios], scenarios=[chosen])
