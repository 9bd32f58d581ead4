"""Correction of logs for mud-filtrate invasion, with a check of the result by the dry-rock c.

Curves are as in `rpcore.rocks.substitution`, with `sxo` for the flushed zone's water saturation.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.errors import RpcoreError, setting
from rpcore.physics.fluids import Fluid
from rpcore.physics.mixing import FLUID_LAWS
from rpcore.plugin.parameters import Choice, Number, Parameter, Values
from rpcore.pore_fluids import PoreFluids
from rpcore.rocks.substitution import Curves, exchange_fluids, fluid_in_place

INVASION: tuple[Parameter, ...] = (
    Choice(
        "flushed_mixing",
        "Fluid mixing in the flushed zone",
        ("unstated", *FLUID_LAWS),
        help="It must be stated wherever hydrocarbon remains, as it can reverse the change in Vp.",
    ),
    Choice(
        "correct",
        "Logs to correct",
        ("all", "density"),
        help=(
            "Choose `density` if the sonic log reads beyond the invaded zone and needs no "
            "correction."
        ),
    ),
    Number("filtrate_modulus", "Filtrate modulus (GPa)", None, minimum=0.1, maximum=10),
    Number("filtrate_density", "Filtrate density (g/cm3)", None, minimum=0.5, maximum=2),
)
# A smaller change in the dry-rock c is within the scatter of its median.
_LEAST_CHANGE = 0.02


def correct_curves(curves: Curves, values: Values, fluids: PoreFluids) -> dict[str, FloatArray]:
    """The rock at `sw` from logs that read it at `sxo`, with a status as in `substitute_curves`.

    Filtrate only adds to the water, so an Sxo below Sw is taken as Sw.
    """
    sw = curves["sw"].clip(0, 1)
    sxo = np.maximum(curves["sxo"].clip(0, 1), sw)
    old = fluid_in_place({"sw": sxo}, values, _flushed(values, fluids, sxo))
    new = fluid_in_place(curves, values, fluids)
    density_only = values["correct"] == "density"
    return exchange_fluids(curves, values, old, new, sw, density_only=density_only)


def _flushed(values: Values, fluids: PoreFluids, sxo: FloatArray) -> PoreFluids:
    law, modulus, density = (
        values[name] for name in ("flushed_mixing", "filtrate_modulus", "filtrate_density")
    )
    if law == "unstated" and values["correct"] == "all" and (sxo < 1).any():
        raise RpcoreError(
            "Some hydrocarbon remains in the flushed zone, and how it is mixed decides even the "
            f"sign of the change in Vp. State it with {setting('flushed_mixing=uniform')}, patchy "
            f"or brie, or leave the sonic alone with {setting('correct=density')}."
        )
    if (modulus is None) != (density is None):
        raise RpcoreError("Set both filtrate_modulus and filtrate_density, or neither.")
    filtrate = fluids.brine if modulus is None else Fluid(density=density, modulus=modulus)
    mixing = {"mixing": "uniform" if law == "unstated" else law}
    return replace(fluids, brine=filtrate, values={**values, **mixing})


@dataclass(frozen=True)
class InvasionCheck:
    """The median dry-rock c of the pay before and after a correction, and of the wet sand.

    The dry rock does not know its fluid, so c should match across a contact. `wet` is None if
    there is too little wet sand.
    """

    before: float
    after: float
    wet: float | None

    @property
    def verdict(self) -> str:
        """What the correction does to the match: "better", "worse", "no change" or "unchecked"."""
        if self.wet is None or math.isnan(self.before + self.after):
            return "unchecked"
        gain = abs(self.before - self.wet) - abs(self.after - self.wet)
        return "no change" if abs(gain) < _LEAST_CHANGE else "better" if gain > 0 else "worse"

    def __str__(self) -> str:
        change = f"The pay's dry-rock c goes from {self.before:.2f} to {self.after:.2f}"
        if self.verdict == "unchecked":
            return f"{change}. There is too little sand to check that against, so it is unchecked."
        conclusion = {
            "better": "the correction improves this well",
            "worse": "the correction makes this well worse, and its scenario should not be used",
            "no change": "the correction makes no real difference",
        }[self.verdict]
        return f"{change}, against {self.wet:.2f} in the wet sand, so {conclusion}."
