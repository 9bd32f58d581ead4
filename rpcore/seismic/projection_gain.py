"""The gain of a projection of angle stacks, relative to the reflectivity that it represents."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.calibration import Calibration
from rpcore.errors import MissingDataError
from rpcore.logs import Interval, WellLogs
from rpcore.physics.avo import Layer, fit_angles, sin2, zoeppritz
from rpcore.physics.wavelets import ricker
from rpcore.plugin.attribute import Block
from rpcore.plugin.registry import get_registry
from rpcore.recipe import Recipe
from rpcore.roles import STACKS
from rpcore.seismic.upscaling import cell_means, sonic_time
from rpcore.seismic.well_reflectivity import elastic_rock
from rpcore.well import WellData

# In ms and Hz. A wave meets thinner layers than this as one medium, and not as interfaces.
_LAYER, _FREQUENCY = 2.0, 25.0


def stack_angles(projection: Recipe) -> list[float]:
    """The angles that a recipe sets for its stacks, or else those of its default input set."""
    values, names = projection.values(), [f"angle{n + 1}" for n in range(len(STACKS))]
    count = max((n for n, name in enumerate(names, 1) if name in projection.settings), default=3)
    return [values[name] for name in names[: max(count, 2)]]


def projection_gains(
    projection: Recipe, angles: Sequence[float], record: Calibration, wells: Iterable[WellData]
) -> dict[str, float]:
    """By well, the slope of the projection on half the change in ln of the calibrated impedance.

    The stacks are modelled over the calibration's interval with Zoeppritz's equations. The gain is
    not 1, because they are not linear in sin²θ, and because Vp/Vs changes from bed to bed while
    the impedance has one K. A well that lacks the logs is left out.
    """
    impedance = Recipe(get_registry().attribute(record.attribute), record.parameters)
    terms = projection.attribute.inputs[0]
    reads = {parameter.name for parameter in projection.attribute.settings(terms)}
    settings = {key: value for key, value in projection.settings.items() if key in reads}
    projection, wavelet = replace(projection, settings=settings), ricker(_FREQUENCY, _LAYER)
    incidence, gains = np.array(angles)[:, None], {}
    for well in wells:
        try:
            rock = _layers(well, Interval(record.zone, record.top, record.base))
        except MissingDataError:
            continue
        stacks = zoeppritz(Layer(*rock[:, :-1]), Layer(*rock[:, 1:]), incidence).real
        projected = _first(projection, fit_angles(stacks, sin2(incidence))._asdict())
        log = _first(impedance, dict(zip(("vp", "vs", "rho"), rock, strict=True)))
        found, wanted = (
            wavelet.convolve(np.nan_to_num(spikes))
            for spikes in (projected, np.diff(np.log(log)) / 2)
        )
        if energy := float(wanted @ wanted):
            gains[well.name] = float(found @ wanted) / energy
    return gains


def _layers(well: WellData, interval: Interval) -> FloatArray:
    """Vp, Vs and density as three rows, in layers of equal time."""
    depth, rock = elastic_rock(WellLogs(well))
    rows = interval.contains(well, depth)
    if not rows.any() or (time := sonic_time(well, depth[rows]))[-1] < 1000 / _FREQUENCY:
        raise MissingDataError("The interval is shorter than a period of the wavelet.")
    return np.array([cell_means(time, log[rows], _LAYER) for log in rock])


def _first(recipe: Recipe, curves: Block) -> FloatArray:
    name = recipe.attribute.outputs[0].name
    return recipe.prepare(recipe.choose(curves, [name]), [name]).on_arrays(curves)[name]
