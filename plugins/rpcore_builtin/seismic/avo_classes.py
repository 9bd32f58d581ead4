"""The attribute `avo-class`."""

import numpy as np

from rpcore import Attribute, Block, InputSet, Kernel, Number, Output, Setup, setting, warn
from rpcore.physics.avo_classes import CLASS_THRESHOLD, avo_class
from rpcore.physics.background import fluid_factor
from rpcore.roles import GRADIENT, INTERCEPT
from rpcore_builtin.seismic.background import BACKGROUND_ANGLE
from rpcore_builtin.seismic.inversion import AMPLITUDES


def _prepare(setup: Setup) -> Kernel:
    values = setup.values
    scale = values["scale"] * (1 if values["polarity"] == "normal" else -1)
    is_doubted = False

    def kernel(block: Block) -> Block:
        nonlocal is_doubted
        a, b = block["intercept"] / scale, block["gradient"] / scale
        codes = avo_class(a, b, threshold=values["threshold"])
        codes[fluid_factor(a, b, values["angle"]) >= values["max_fluid_factor"]] = 0
        impossible = np.abs(a) >= 1
        codes[impossible] = np.nan
        if not is_doubted and impossible.any():
            is_doubted = True
            warn(
                "Some intercepts are reflection coefficients above 1, and get no class. Unless "
                f"they are spikes, every class is wrong: give the scale of a well tie with "
                f"{setting('scale=...')}."
            )
        return {"avo_class": codes}

    return kernel


AVO_CLASS = Attribute(
    name="avo-class",
    label="AVO class",
    description=(
        "Find the AVO class of each sample that has a negative fluid factor. The codes 10, 20, "
        "25, 30 and 40 stand for the classes 1, 2a, 2b, 3 and 4, and 0 means no class."
    ),
    inputs=(InputSet((INTERCEPT, GRADIENT)),),
    parameters=(
        BACKGROUND_ANGLE,
        Number(
            "max_fluid_factor",
            "Greatest fluid factor",
            -0.02,
            minimum=-1,
            maximum=1,
            help=(
                "Only samples whose fluid factor is below this get a class. Set it to 1 to "
                "classify every sample."
            ),
        ),
        Number(
            "threshold",
            "Class 2 threshold",
            CLASS_THRESHOLD,
            minimum=0,
            maximum=0.5,
            help="The largest absolute intercept at which a reflection is class 2.",
        ),
        *AMPLITUDES,
    ),
    outputs=(Output("avo_class", "AVO class", categorical=True),),
    prepare=_prepare,
    accepts=("fluid-factor",),
)
