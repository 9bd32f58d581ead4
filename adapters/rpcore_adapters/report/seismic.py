"""The chapter on the volumes: sections, slices, and attributes at several values of a constant."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

from matplotlib.axes import Axes

from rpcore.classification.polygons import PolygonSet
from rpcore.curves import CurveRef, output_curve
from rpcore.errors import MissingDataError
from rpcore.plugin.attribute import Attribute
from rpcore.plugin.parameters import Number, Values
from rpcore.plugin.registry import get_registry
from rpcore_adapters import views
from rpcore_adapters.recipes import shared_parameters
from rpcore_adapters.report.chapter import Chapter
from rpcore_adapters.report.findings import Finding
from rpcore_adapters.report.wells import Subject
from rpcore_adapters.seismic import Cubes, Strips
from rpcore_adapters.views.sections import recipe_for
from rpcore_adapters.views.style import plain

if TYPE_CHECKING:
    from rpcore_adapters.formats import Horizon

_Shown = dict[str, str | CurveRef | PolygonSet]


@dataclass(frozen=True)
class Seismic:
    """The cubes to show in a report, and where to cut them.

    If neither `z` nor `horizon` is given, the slice is through the middle of the volume.

    Parameters
    ----------
    cubes : Cubes
        The input cubes.
    inline, crossline : int, optional
        The section to show. The default is a line through the wells.
    z : float, optional
        Show a slice at this time in ms or depth in m.
    horizon : Horizon, optional
        Show a slice along this horizon.
    shift : float, default 0.0
        How far below the horizon to cut, in ms or m.
    window : float, default 0.0
        Average over this many ms or m on either side of the horizon slice.
    c : sequence of float, optional
        The values at which to compare a parameter named c, such as that of the fluid term, instead
        of those that the attribute declares.
    strips : Strips, optional
        How the wells' logs are drawn on the section.
    flat_spot : mapping, optional
        Keyword arguments for `check_flat_spot`.

    Examples
    --------
    >>> from rpcore_adapters.report import Seismic, write_report
    >>> from rpcore_adapters.seismic import Cubes
    >>> seismic = Seismic(Cubes({"ip": "ip.sgy", "is": "is.sgy"}), z=2400)  # doctest: +SKIP
    >>> write_report(store, "report.html", seismic=seismic)  # doctest: +SKIP
    """

    cubes: Cubes
    _: KW_ONLY
    inline: int | None = None
    crossline: int | None = None
    z: float | None = None
    horizon: Horizon | None = None
    shift: float = 0.0
    window: float = 0.0
    c: Sequence[float] = ()
    strips: Strips = field(default_factory=Strips)
    flat_spot: Values = field(default_factory=dict)


def seismic_chapter(seismic: Seismic, subject: Subject) -> Chapter:
    chapter, cubes = Chapter("Seismic"), seismic.cubes
    shown = _attributes(chapter, cubes, subject)

    def draw(
        plot: Any, caption: str, what: _Shown, columns: int, height: float, **cut: Any
    ) -> None:
        def panel(title: str, ax: Axes) -> None:
            plot(cubes, what[title], wells=subject.wells, ax=ax, **cut)
            ax.set_title(plain(title, 120 // columns), loc="left", pad=16 if columns == 1 else 6)

        panels = {title: partial(panel, title) for title in what}
        chapter.panels(caption, panels, columns=columns, height=height, tried=True)

    lines = {"inline": seismic.inline, "crossline": seismic.crossline}
    named = [f"{kind.capitalize()} {n}" for kind, n in lines.items() if n is not None]
    caption = (
        f"{named[0] if named else 'A section'}, with the wells that lie on it. A strip is the "
        "well's own log in the section's colours, with a high cut at "
        f"{seismic.strips.high_cut:.0f} Hz."
    )
    draw(views.plot_section, caption, shown, 1, 2.6, strips=seismic.strips, **lines)
    if not cubes.is_3d:
        chapter.omitted.append(
            "Slices, horizons and comparisons of constants: these need 3D cubes."
        )
        return chapter
    cuts = _cuts(seismic)
    for place, cut in cuts.items():
        draw(views.plot_slice, f"Slices {place}.", shown, 2, 4.1, **cut)
    place, cut = [*cuts.items()][-1]
    for attribute in get_registry().attributes.values():
        for number in (p for p in attribute.parameters if isinstance(p, Number) and p.compare):
            chosen = seismic.c if number.name == "c" else ()
            what = f"{attribute.label} at several values of {number.name}"
            with chapter.attempt(what):
                compared = _compared(subject, attribute, number, chosen)
                _check(cubes, next(iter(compared.values())))
                caption = f"{what}, {place}. Each has its own colour scale."
                draw(views.plot_slice, caption, compared, 3, 3.2, **cut)
    return chapter


def _compared(
    subject: Subject, attribute: Attribute, number: Number, chosen: Sequence[float]
) -> _Shown:
    """By title, the attribute at the chosen values, or else at its own and those it declares."""
    settings = subject.curve(attribute).parameters
    own = settings.get(number.name)
    calibrated = own if subject.calibration_of(attribute) else None
    return {
        f"{number.name} = {value:.4g}" + " (calibrated)" * (value == calibrated): output_curve(
            attribute, None, {**settings, number.name: value}
        )
        for value in chosen or sorted(x for x in {*number.compare, own} if x is not None)
    }


def _attributes(chapter: Chapter, cubes: Cubes, subject: Subject) -> _Shown:
    """By title: Ip, the best answer to each question that the cubes can give, and a polygon set."""
    candidates: list[_Shown] = [{"P impedance": "ip", cubes.roles[0]: cubes.roles[0]}]
    usable = [f for f in subject.targeted or subject.findings if f.is_usable][:2]
    # A calibration on the recorded seismic has no line to its target, so it is not `targeted`.
    recorded = [f for f in subject.findings if f.is_usable and "seismic" in f.best.record.evidence]
    for finding in usable + recorded[: "intercept" in cubes.roles]:
        candidates.append(dict(_ways(finding)))
    if subject.polygon_sets:
        candidates.append({_classes_title(item): item for item in subject.cube_sets})
    shown: _Shown = {}
    for choices in candidates:
        for title, what in choices.items():
            with chapter.attempt(title):
                _check(cubes, what)
                shown[title] = what
                break
    return shown


def _classes_title(polygon_set: PolygonSet) -> str:
    is_sharp = polygon_set.made_from and not polygon_set.scale
    return f"Classes of {polygon_set.name}" + (
        " (log scale, so thin pay is missed)" if is_sharp else ""
    )


def _ways(finding: Finding) -> Iterator[tuple[str, CurveRef]]:
    """Its answers, and then the attributes that take the same calibrations from other cubes."""
    yield from ((f"{finding.question}: {answer}", answer.curve) for answer in finding.answers)
    for answer in finding.answers:
        for other in get_registry().attributes.values():
            if answer.record.attribute in other.accepts:
                shared = shared_parameters(other, answer.record)
                title = f"{finding.question}: {other.label} at {answer.constant}"
                yield title, output_curve(other, None, shared)


def _check(cubes: Cubes, what: str | CurveRef | PolygonSet) -> None:
    """Raises `MissingDataError` unless the cubes give it. One trace costs little."""
    try:
        cubes.evaluate(recipe_for(what), [0])
    except MissingDataError as error:
        raise MissingDataError(f"it cannot be computed from these cubes. {error}") from None


def _cuts(seismic: Seismic) -> dict[str, dict[str, Any]]:
    """The arguments of each slice, by where it is in words."""
    volume, cuts = seismic.cubes.volume, dict[str, dict[str, Any]]()
    unit = "m" if seismic.cubes.domain == "depth" else "ms"
    if seismic.z is not None or seismic.horizon is None:
        z = volume.z[len(volume.z) // 2] if seismic.z is None else seismic.z
        cuts[f"at {z:g} {unit}"] = {"z": z}
    if (horizon := seismic.horizon) is not None:
        below = f"{seismic.shift:g} {unit} below" if seismic.shift else "along"
        mean = f", over ±{seismic.window:g} {unit}" if seismic.window else ""
        cut = {"z": seismic.shift, "horizon": horizon, "window": seismic.window}
        cuts[f"{below} {horizon.name}{mean}"] = cut
    return cuts
