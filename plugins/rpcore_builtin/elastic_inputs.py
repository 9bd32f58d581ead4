"""The three sets of inputs that describe an elastic rock, and conversions between them."""

from rpcore import Block, FloatArray, InputSet
from rpcore.roles import IP, IS, RHO, VP, VPVS, VS

# For whatever needs only the two impedances.
IMPEDANCE_SETS = (InputSet((VP, VS, RHO)), InputSet((IP, IS)), InputSet((IP, VPVS)))
# For whatever needs velocities and density apart.
DENSITY_SETS = (InputSet((VP, VS, RHO)), InputSet((IP, IS, RHO)), InputSet((IP, VPVS, RHO)))


def impedances(block: Block) -> tuple[FloatArray, FloatArray]:
    """Ip and Is from a block of any of the sets."""
    if "ip" not in block:
        return block["vp"] * block["rho"], block["vs"] * block["rho"]
    return block["ip"], block["is"] if "is" in block else block["ip"] / block["vpvs"]


def velocities_and_density(block: Block) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Vp, Vs and ρ from a block of any of `DENSITY_SETS`."""
    rho = block["rho"]
    if "ip" not in block:
        return block["vp"], block["vs"], rho
    p, s = impedances(block)
    return p / rho, s / rho, rho
