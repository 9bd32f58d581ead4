"""A test of whether an event could be a fluid contact, which is level and cuts the structure."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from rpcore.arrays import FloatArray
from rpcore.errors import MissingDataError, RpcoreError, argument
from rpcore.roles import VP

FlatSpotVerdict: TypeAlias = Literal["credible", "not credible", "cannot tell"]

_FEWEST_TRACES = 8
# How far a slope may lie from that of a contact, or from that of the layers, and count as theirs.
_TOLERANCE = 0.2
# The slopes of a level contact in time, under an overburden 0.8 to 1.3 times as fast as the pay.
USUAL_SLOPES = (-0.3, 0.2)
# In m/s. It turns a period into a length on depth data, where the pay's velocity is not given.
_NOMINAL_VELOCITY = 3000.0


@dataclass(frozen=True, kw_only=True, eq=False)
class FlatSpot:
    """The result of `check_flat_spot`. Z is in ms for time data, and in metres for depth.

    Attributes
    ----------
    verdict : {"credible", "not credible", "cannot tell"}
        Whether the event is credible as a fluid contact.
    reason : str
        The verdict and its grounds, in sentences.
    domain : {"time", "depth"}
        Whether Z is two-way time or depth.
    top, event : ndarray
        The Z of each surface, at the traces that have both.
    slope : float
        The change in the event's Z for each unit of the top's. It is NaN if the top is level.
    expected_slope : float or None
        The slope of a level contact. In time it is known only if both velocities are.
    relief : float
        The range of the top over these traces.
    period : float
        One period of the wavelet.
    scatter : float
        The RMS of the event about the line.
    contact : float or None
        The contact known from a well.

    Examples
    --------
    >>> import numpy as np
    >>> from rpcore.seismic.flat_spot import check_flat_spot
    >>> top = 2000 + 100 * np.linspace(-1, 1, 41) ** 2
    >>> layer = check_flat_spot(top, top + 30, domain="depth")
    >>> round(layer.slope, 3), layer.expected_slope, layer.traces
    (1.0, 0.0, 41)
    """

    verdict: FlatSpotVerdict
    reason: str
    domain: str
    top: FloatArray
    event: FloatArray
    slope: float
    expected_slope: float | None
    relief: float
    period: float
    scatter: float
    contact: float | None

    @property
    def traces(self) -> int:
        """The number of traces that were used."""
        return self.top.size

    def to_json(self) -> dict[str, Any]:
        """Convert the result to plain JSON data, without the picks."""
        figures = {key: value for key, value in vars(self).items() if key not in ("top", "event")}
        return figures | {"traces": self.traces}


def check_flat_spot(
    top: ArrayLike,
    event: ArrayLike,
    *,
    domain: str = "time",
    frequency: float = 25.0,
    pay_velocity: float | None = None,
    overburden_velocity: float | None = None,
    contact: float | None = None,
) -> FlatSpot:
    """Test whether an event could be a fluid contact, by regressing its Z on that of the top.

    A level contact has slope 0 in depth. In time it has slope 1 − V₁/V₂, where V₂ is the velocity
    of the pay and V₁ that of the overburden, which thins over the crest. An event that follows the
    layers has slope 1.

    Parameters
    ----------
    top, event : array_like
        The Z of the reservoir's top and of the event at each trace, in ms two-way or in metres.
        Traces at which either is NaN, or the event lies above the top, are left out.
    domain : {"time", "depth"}
        Whether Z is two-way time or depth.
    frequency : float
        The dominant frequency in Hz. There is no verdict if the top has less relief than a period.
    pay_velocity, overburden_velocity : float, optional
        V₂ and V₁ in m/s. Without them, a contact in time may have any slope from −0.3 to 0.2.
    contact : float, optional
        The Z of a contact known from a well. A credible event lies no deeper.

    Returns
    -------
    FlatSpot
        The verdict, with its reason and the measurements behind it.

    Raises
    ------
    MissingDataError
        If fewer than eight traces have the event below the top.

    Examples
    --------
    >>> top = 2000 + 100 * np.linspace(-1, 1, 41) ** 2
    >>> check_flat_spot(top, np.full(41, 2080.0), domain="depth").verdict
    'credible'
    >>> check_flat_spot(top, top + 30, domain="depth").verdict
    'not credible'
    """
    _check_arguments(domain, frequency, pay_velocity, overburden_velocity, contact)
    tops, events = np.ravel(np.asarray(top, float)), np.ravel(np.asarray(event, float))
    below = np.isfinite(tops + events) & (events > tops)
    if below.sum() < _FEWEST_TRACES:
        raise MissingDataError(
            f"The event lies below the top at only {below.sum()} traces, and {_FEWEST_TRACES} are "
            "needed. Check that the two cover the same ground, and are not swapped."
        )
    tops, events = tops[below], events[below]
    centred = tops - tops.mean()
    slope = float(centred @ events / (centred @ centred)) if np.ptp(tops) else math.nan
    line = events.mean() + np.nan_to_num(slope) * centred

    expected: float | None = 0.0
    unit, period = "m", (pay_velocity or _NOMINAL_VELOCITY) / frequency / 2
    if domain == "time":
        unit, period, expected = "ms", 1000 / frequency, None
        if pay_velocity and overburden_velocity:
            expected = 1 - overburden_velocity / pay_velocity
    # One wild pick is no relief.
    relief = float(np.ptp(np.percentile(tops, [1, 99], method="nearest")))
    scatter = float(np.sqrt(np.mean((events - line) ** 2)))
    too_deep = 0.0 if contact is None else float(line.min() - contact)
    verdict, reason = _judge(slope, expected, relief, scatter, too_deep, period, unit)
    return FlatSpot(
        verdict=verdict,
        reason=reason,
        domain=domain,
        top=tops,
        event=events,
        slope=slope,
        expected_slope=expected,
        relief=relief,
        period=period,
        scatter=scatter,
        contact=contact,
    )


def _check_arguments(
    domain: str,
    frequency: float,
    pay: float | None,
    overburden: float | None,
    contact: float | None,
) -> None:
    if domain not in ("time", "depth"):
        raise RpcoreError(f"{argument('domain')} must be time or depth, and not '{domain}'.")
    if not 1 <= frequency <= 250:
        raise RpcoreError(f"{argument('frequency')} must lie between 1 and 250 Hz.")
    low, high = VP.possible or (0, math.inf)
    for name, velocity in (("pay_velocity", pay), ("overburden_velocity", overburden)):
        if velocity is not None and not low <= velocity <= high:
            raise RpcoreError(f"{argument(name)} must lie between {low:g} and {high:g} m/s.")
    if domain == "time" and (pay is None) != (overburden is None):
        raise RpcoreError(
            f"The slope of a contact in time needs both {argument('pay_velocity')} and "
            f"{argument('overburden_velocity')}. Give both, or neither."
        )
    if contact is not None and not math.isfinite(contact):
        raise RpcoreError(f"{argument('contact')} must be a number.")


def _judge(
    slope: float,
    expected: float | None,
    relief: float,
    scatter: float,
    too_deep: float,
    period: float,
    unit: str,
) -> tuple[FlatSpotVerdict, str]:
    """A quarter of a period is about as closely as an event can be picked."""
    low, high = USUAL_SLOPES if expected is None else (expected, expected)
    level = f"{low:g} to {high:g}" if expected is None else f"{expected:.2f}"
    slopes = f"Its slope against the top is {slope:.2f}, where a level contact has {level}"
    faults = []
    if relief >= period:
        if abs(slope - 1) <= _TOLERANCE:
            faults.append(f"It follows the layers. {slopes} and a layer has 1.")
        elif not low - _TOLERANCE <= slope <= high + _TOLERANCE:
            faults.append(f"It is not level. {slopes}.")
        elif scatter > period / 4:
            faults.append(
                f"It is not level: it strays from a level contact by {scatter:.0f} {unit} (RMS), "
                "which is over a quarter of a period."
            )
    if too_deep > period / 4:
        faults.append(f"It lies at least {too_deep:.0f} {unit} deeper than the known contact.")
    if faults:
        return "not credible", " ".join(["This is not credible as a fluid contact.", *faults])
    if relief < period:
        return "cannot tell", (
            f"There is no verdict. The top has only {relief:.0f} {unit} of relief here, which is "
            f"less than a period of {period:.0f} {unit}, so a contact and a layer look alike."
        )
    return "credible", f"This is credible as a fluid contact. {slopes} and a layer has 1."
