"""The chapter on an inversion: its stack checks, its ties, and its blind wells."""

from __future__ import annotations

from rpcore.seismic.inversion import Inversion
from rpcore_adapters.report.chapter import WIDTH, Chapter
from rpcore_adapters.seismic.ties.inversion_tables import headline, inversion_tables
from rpcore_adapters.views import inversions as views

_TRACK_WIDTH = 2.75  # inches


def inversion_chapter(inversion: Inversion) -> Chapter:
    chapter = Chapter(f"Inversion: {inversion.name}")
    stacks, wells, results = inversion_tables(inversion)
    chapter.table(f"{headline(inversion)} {results.title}.", *results[1:])
    stale = [f"Stale: {change}. Invert again." for change in inversion.stale]
    chapter.table("Reasons for doubt.", ["Warning"], ([x] for x in (*stale, *inversion.warnings)))
    chapter.table(f"{stacks.title}. A positive shift means that the stack is later.", *stacks[1:])
    with chapter.figure(
        "The stacks' spectra, and the wavelets from the wells that tie.", 3
    ) as figure:
        views.draw_stacks(inversion, figure)
    chapter.table(f"{wells.title}.", *wells[1:])
    width = min(WIDTH, 1 + _TRACK_WIDTH * len(inversion.wells))
    caption = "Each stack at each well, under the well's synthetic at that angle."
    with chapter.attempt("Ties"), chapter.figure(caption, 5, width) as figure:
        views.draw_ties(inversion, figure)
    caption = (
        f"{inversion.results[0].curve.label} at each well, from an inversion that left that well "
        f"out, drawn over its log with a high cut at {inversion.band[1]:g} Hz."
    )
    with chapter.attempt("Blind wells"), chapter.figure(caption, 5.5, width) as figure:
        views.draw_blind_wells(inversion, figure)
    if len(inversion.wells) > views.MOST_WELLS:
        chapter.omitted.append(f"The figures show only the first {views.MOST_WELLS} wells.")
    return chapter
