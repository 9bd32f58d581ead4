"""Check a well's logs against each other, to find errors that no single log shows."""

import numpy as np

from rpcore.errors import RpcoreError, argument, entry, warn
from rpcore.physics.elastic import LOWEST_VPVS
from rpcore.roles import ROCK_DENSITIES
from rpcore.well import Log, WellData

P_OF = {"vs": "vp", "is": "ip"}
# Only mud has a Vp/Vs above this, and mud is slower than these in Vp and in Ip.
_HIGHEST_VPVS = 4.0
_MUD = {"vp": 2300.0, "ip": 5000.0}
# Generous bounds on Vp in m/s at a density in g/cm³. Salt, at 4550 m/s and 2.05 to 2.16, and
# gypsum, at 5800 and 2.35, are the fastest rocks for their density.
_FASTEST = (2.0, 2.15, 2.35, 2.6), (4800, 5000, 6000, 9000)
_SLOWEST = (2.3, 2.55, 2.8), (300, 2200, 2800)


def fits_density(vp: Log, rho: Log | None) -> bool:
    """Whether rock has this velocity with this density, at most of the depths that have both."""
    if rho is None:
        return True
    density = rho.at(vp.depth)
    both = np.isfinite(vp.values + density)
    speed, density = vp.values[both], density[both]
    outside = (speed > np.interp(density, *_FASTEST)) | (speed < np.interp(density, *_SLOWEST))
    return bool(2 * outside.sum() <= outside.size)


def check_ratios(well: WellData, label: str) -> None:
    """Refuse logs that are each possible alone, but not together."""
    roles = {role: log for role, log in well.roles().items() if log.derivation is None}
    if (tvd := roles.get("tvd")) and np.mean(tvd.values > 1.05 * tvd.depth + 100) > 0.1:
        raise RpcoreError(
            f"{label}: the vertical depth ({tvd.origin}) exceeds the measured depth. State its "
            f"unit, as in {entry('units', tvd.mnemonic, 'ft')}, or leave it without a role "
            f"({entry('curves', 'tvd', '')})."
        )
    for upper, lower in (("vp", "vs"), ("ip", "is"), ("ip", "vp"), ("is", "vs")):
        if upper not in roles or lower not in roles:
            continue
        over, under = roles[upper], roles[lower]
        ratio = over.values / under.at(over.depth)
        if not (both := np.isfinite(ratio)).any():
            continue
        median, fix = float(np.median(ratio[both])), ""
        if P_OF.get(lower) != upper:
            what, possible = "density", ROCK_DENSITIES[0] <= median <= ROCK_DENSITIES[1]
        elif median <= LOWEST_VPVS:
            what, possible = "Vp/Vs", False
            fix = (
                f"If they are swapped, say so with {entry('curves', upper, 'MNEMONIC')} and "
                f"{entry('curves', lower, 'MNEMONIC')}. "
            )
        else:
            mud = bool(np.median(over.values[both]) <= _MUD[upper])
            what, possible = "Vp/Vs", median <= _HIGHEST_VPVS or mud
        if not possible:
            raise RpcoreError(
                f"{label}: {upper} ({over.origin}) and {lower} ({under.origin}) give a median "
                f"{what} of {median:.3g}, which is not plausible for rock. {fix}If a unit is "
                f"wrong, state it with {entry('units', 'MNEMONIC', 'UNIT')}."
            )
    if (vp := roles.get("vp")) and (rho := roles.get("rho")) and not fits_density(vp, rho):
        warn(
            f"{label}: vp ({vp.origin}) has a median of {np.nanmedian(vp.values):.0f} m/s with a "
            f"density of {np.nanmedian(rho.values):.2f} g/cm³, which no common rock has. If feet "
            f"and metres are confused, add the file again with {entry('units', 'vp', 'UNIT')} and "
            f"{argument('replace=True')}."
        )
