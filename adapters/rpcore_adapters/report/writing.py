"""Assemble the chapters, and write the report."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from importlib.resources import files

import numpy as np
from jinja2 import Environment, StrictUndefined

import rpcore
from rpcore.classification.polygons import PolygonSet
from rpcore.errors import RpcoreError, argument, command
from rpcore.logs import WHOLE_WELL, Interval
from rpcore.plugin.parameters import Values
from rpcore.pore_fluids import NOMINAL
from rpcore.templates import make_template
from rpcore_adapters.files import PathLike, atomic_output, check_output
from rpcore_adapters.report.avo import anomalies_chapter, avo_chapter
from rpcore_adapters.report.calibrations import calibrations_chapter
from rpcore_adapters.report.findings import findings
from rpcore_adapters.report.inversions import inversion_chapter
from rpcore_adapters.report.rocks import rocks_chapter
from rpcore_adapters.report.seismic import Seismic, seismic_chapter
from rpcore_adapters.report.wells import Subject, crossplots_chapter, logs_chapter
from rpcore_adapters.wells.each_well import each_well
from rpcore_adapters.wells.plugs import PlugRanking
from rpcore_db import Store

_MOST_WELLS = 12


def write_report(
    store: Store,
    path: PathLike,
    *,
    wells: Sequence[str] | None = None,
    interval: Interval | None = None,
    seismic: Seismic | None = None,
    model: str = "soft-sand",
    settings: Values | None = None,
    title: str = "rpcore report",
    preface: str = "",
    plugs: Sequence[PlugRanking] = (),
    overwrite: bool = False,
) -> None:
    """Write the project's current calibrations and their evidence as a single HTML file.

    Anything that the data do not allow is listed at the end of its chapter.

    Parameters
    ----------
    store : Store
        The project database.
    path : path-like
        The .html file to write.
    wells : sequence of str, optional
        The wells to show in the logs and crossplots. The default is the first twelve.
    interval : Interval, optional
        The zone or depth range to show. The default is that of the first verdict.
    seismic : Seismic, optional
        Cubes from which to add sections and slices.
    model : str, default "soft-sand"
        The rock-physics model for the crossplot template.
    settings : mapping, optional
        The parameters of that model, by name.
    title, preface : str, optional
        The report's title, and a paragraph to put below it.
    plugs : sequence of PlugRanking, optional
        Rankings on laboratory plugs to include, from `rank_plugs`.
    overwrite : bool, default False
        Replace an output file that already exists.

    Raises
    ------
    RpcoreError
        If there is nothing to report, or the file cannot be written.

    Examples
    --------
    >>> from rpcore_adapters.report import write_report
    >>> write_report(store, "report.html", wells=["A", "B"])  # doctest: +SKIP
    """
    inputs = [store.path] if store.path else []
    if check_output(path, overwrite=overwrite, inputs=inputs).suffix.lower() not in (
        ".html",
        ".htm",
    ):
        raise RpcoreError(f"The report is HTML: {path} must end in .html.")
    every = store.well_names()
    chosen = list(store.wells(wells or every[:_MOST_WELLS]))
    names = {None, *(well.name for well in chosen)}
    records = [x for x in store.calibrations(current=True) if not wells or x.well in names]
    inversions = store.inversions()
    if not (chosen or records or inversions or seismic or plugs):
        raise RpcoreError(
            "There is nothing to report yet. Add wells with "
            f"{command('add_wells', 'wells add FILE...')}."
        )
    if interval is not None and chosen:
        each_well(store, [w.name for w in chosen], lambda w: interval.contains(w, np.empty(0)))
    template = make_template(model, settings={**NOMINAL, **(settings or {})})

    found = findings(records)
    stored_sets = [x for x in reversed(store.polygon_sets()) if x.well in names]
    subject = Subject(
        chosen, WHOLE_WELL, found, [PolygonSet.from_json(x.document) for x in stored_sets]
    )
    if interval is not None or found:
        subject = replace(subject, interval=interval or found[0].interval)
    chapters = [calibrations_chapter(records, found)]
    if chosen:
        chapters += [logs_chapter(subject), crossplots_chapter(subject, template)]
        if not wells and len(every) > _MOST_WELLS:
            chapters[1].omitted.append(
                f"{len(every) - _MOST_WELLS} more wells: choose with {argument('wells', '--well')}."
            )
    chapters.append(rocks_chapter(store, subject, plugs))
    chapters += [inversion_chapter(inversion) for inversion in inversions]
    if seismic is not None:
        chapters.append(seismic_chapter(seismic, subject))
    chapters += [avo_chapter(subject, seismic), anomalies_chapter(store, subject, seismic)]

    source = files(__package__).joinpath("report.html").read_text(encoding="utf-8")
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    page = environment.from_string(source).render(
        title=title,
        preface=preface,
        findings=found,
        stale=sum(bool(record.stale) for record in records),
        chapters=[chapter for chapter in chapters if chapter.blocks or chapter.omitted],
        made=f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC by rpcore {rpcore.__version__}",
    )
    with atomic_output(path, overwrite=overwrite, inputs=inputs) as partial:
        partial.write_text(page, encoding="utf-8")
