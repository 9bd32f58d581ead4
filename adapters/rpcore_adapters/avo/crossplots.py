"""The intercept-gradient crossplot of a window of seismic."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from rpcore.errors import RpcoreError, argument
from rpcore.physics.avo_classes import CLASS_THRESHOLD
from rpcore.roles import GRADIENT, INTERCEPT
from rpcore.seismic.avo_crossplot import AvoCrossplot
from rpcore.seismic.reservoir_top import ReservoirTop
from rpcore_adapters.avo.recorded import AvoCubes
from rpcore_adapters.seismic.survey.cubes import Cubes

# A trend is known to a small fraction of a degree from this many samples.
_MOST_SAMPLES = 2_000_000


def seismic_crossplot(
    cubes: Cubes,
    *,
    start: float | None = None,
    end: float | None = None,
    inline: int | None = None,
    crossline: int | None = None,
    tops: Sequence[ReservoirTop] = (),
    threshold: float = CLASS_THRESHOLD,
) -> AvoCrossplot:
    """Make the intercept-gradient crossplot of a window of seismic.

    Parameters
    ----------
    cubes : Cubes
        `AvoCubes`, or cubes of intercept and gradient. Only the first know their angles, and so
        the axis of noise alone. Of a large survey, a random sample of the traces is read.
    start, end : float, optional
        The window, in ms or metres, with both ends included.
    inline, crossline : int, optional
        Use only this line.
    tops : sequence of ReservoirTop
        Modelled interfaces to show, from `model_top`.
    threshold : float
        The threshold of the AVO classes.

    Returns
    -------
    AvoCrossplot
        The samples with their background trend, for `plot_avo_crossplot`.

    Raises
    ------
    RpcoreError
        If the cubes give no intercept and gradient, or the window lies outside them.

    Examples
    --------
    >>> seismic_crossplot(AvoCubes(gathers="gather.sgy"), start=2000, end=2700)  # doctest: +SKIP
    """
    volume, z = cubes.volume, cubes.volume.z
    first, last = z[0] if start is None else start, z[-1] if end is None else end
    inside = (z >= first - 1e-6) & (z <= last + 1e-6)
    if not inside.any():
        raise RpcoreError(
            f"{argument('start')} and {argument('end')} select no samples of {volume.path}, which "
            f"runs from {z[0]:g} to {z[-1]:g}."
        )
    traces, line = np.arange(volume.trace_count), ""
    if inline is not None or crossline is not None:
        traces = cubes.section(INTERCEPT.name, inline=inline, crossline=crossline).traces
        line = f"inline {inline}" if crossline is None else f"crossline {crossline}"
    if traces.size > (most := max(_MOST_SAMPLES // z.size, 1)):
        traces = np.sort(np.random.default_rng(0).choice(traces, most, replace=False))
    a, b = (cubes.evaluate(role.name, traces)[:, inside] for role in (INTERCEPT, GRADIENT))
    unit = "m" if volume.sampling.domain == "depth" else "ms"
    parts = volume.path.name, line, f"{z[inside][0]:g}-{z[inside][-1]:g} {unit}"
    source = ", ".join(filter(None, parts))
    return AvoCrossplot(a, b, source, angles_of(cubes), tuple(tops), threshold)


def angles_of(cubes: Cubes | None) -> tuple[float, ...]:
    """The angles of incidence behind the cubes, if they are known."""
    return cubes.angles if isinstance(cubes, AvoCubes) else ()
