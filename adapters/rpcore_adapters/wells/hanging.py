"""Convert a well that has no checkshot to time, by integrating its sonic log."""

from dataclasses import replace

import numpy as np

from rpcore.errors import RpcoreError, argument
from rpcore.seismic.time_depth import TimeDepth
from rpcore.well import Checkshot, WellData
from rpcore_db import Store

# The mean velocity from the surface, in m/s, lies within these in any basin.
_SLOWEST, _FASTEST = 700.0, 7000.0


def hang_sonic(
    store: Store, well: str, *, depth: float, time: float, replace_checkshot: bool = False
) -> WellData:
    """Put a well in time by integrating its sonic log up and down from one depth and time.

    The point is stored as a checkshot of one level, so the times follow the sonic log if that is
    later edited. A sonic log drifts from seismic times, so choose a point near the target.

    Parameters
    ----------
    store : Store
        The project database.
    well : str
        The well's name.
    depth : float
        A measured depth within the sonic log, in m.
    time : float
        The two-way time at that depth, in ms, such as the pick of a horizon.
    replace_checkshot : bool
        Put the point in place of a checkshot that the well has.

    Returns
    -------
    WellData
        The well as it is now stored.

    Raises
    ------
    RpcoreError
        If the depth is outside the sonic log, or no rock could give that time at that depth.

    Examples
    --------
    >>> hang_sonic(store, "A", depth=2153, time=2010)  # doctest: +SKIP
    """
    with store.transaction():
        stored = store.well(well)
        if stored.checkshot and stored.checkshot.depth.size > 1 and not replace_checkshot:
            flag = argument("replace_checkshot=True", "--replace")
            raise RpcoreError(f"Well {stored.name} has a checkshot. Add {flag} to discard it.")
        vertical = stored.tvd(np.array([depth]))
        below = depth if vertical is None or np.isnan(vertical[0]) else vertical[0]
        if not _SLOWEST * time < 2000 * below < _FASTEST * time:
            raise RpcoreError(
                f"A time of {time:g} ms at {depth:g} m implies an impossible velocity. Give "
                "two-way time in ms, and measured depth in metres."
            )
        changed = replace(stored, checkshot=Checkshot(np.array([depth]), np.array([time])))
        TimeDepth.of(changed)  # which refuses a depth outside the log
        store.save_well(changed)
    return changed
