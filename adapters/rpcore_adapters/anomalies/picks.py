"""Run the flat-spot test on two picked horizons, and convert a well's contact to seismic Z."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from rpcore.errors import MissingDataError, RpcoreError, argument, note
from rpcore.seismic.flat_spot import FlatSpot, check_flat_spot
from rpcore.seismic.time_depth import TimeDepth, vertical_depth
from rpcore.well import WellData
from rpcore_adapters.seismic.survey.cubes import nearest_picks

if TYPE_CHECKING:
    from rpcore_adapters.formats import Horizon


def check_picked_flat_spot(
    top: Horizon, event: Horizon, *, domain: str | None = None, **options: Any
) -> FlatSpot:
    """Test whether a picked event could be a fluid contact below a picked top.

    Parameters
    ----------
    top, event : Horizon
        Each pick of the event is paired with the top's pick at that place.
    domain : {"time", "depth"}, optional
        What Z is, if the files do not say. Time is assumed otherwise.
    **options
        The other keyword arguments of `check_flat_spot`.

    Returns
    -------
    FlatSpot
        The slope of the event against the top, and the verdict.

    Raises
    ------
    RpcoreError
        If the two are placed in different ways, differ in domain, or share too few traces.

    Examples
    --------
    >>> top, event = read_horizon("top.csv"), read_horizon("event.csv")  # doctest: +SKIP
    >>> check_picked_flat_spot(top, event, frequency=30).verdict  # doctest: +SKIP
    """
    for names in (("inline", "crossline"), ("x", "y")):
        columns = [[getattr(horizon, name) for name in names] for horizon in (top, event)]
        if all(column is not None for pair in columns for column in pair):
            picks, places = map(np.column_stack, columns)
            above = nearest_picks(picks, top.z, places)
            return check_flat_spot(
                above, event.z, domain=shared_domain(top, event, domain), **options
            )
    raise RpcoreError(
        f"One of {top.name} and {event.name} has only line numbers, and the other only "
        "coordinates. Export both in the same way."
    )


def shared_domain(top: Horizon, event: Horizon, stated: str | None) -> str:
    """Time or depth, as stated or as the horizons say."""
    domains = {domain for domain in (stated, top.domain, event.domain) if domain}
    if len(domains) > 1:
        raise RpcoreError(f"{top.name} and {event.name} must both be in time, or both in depth.")
    if not domains:
        note(f"The horizons are taken to be in time. State {argument('domain')} if they are not.")
    return domains.pop() if domains else "time"


def contact_level(well: WellData, md: float, domain: str) -> float:
    """A measured depth in a well, as two-way time in ms or as metres below sea level."""
    depth = np.array([md])
    levels = (
        TimeDepth.of(well).time_at(depth)
        if domain == "time"
        else vertical_depth(well, depth, "tvdss")
    )
    if math.isnan(levels[0]):
        raise MissingDataError(f"{md:g} m lies beyond the checkshot or survey of {well.name}.")
    return float(levels[0])
