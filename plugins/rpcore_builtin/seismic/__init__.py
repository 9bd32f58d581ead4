"""The attributes that work on seismic traces, and the calibrator of the fluid factor."""

from rpcore_builtin.seismic import (
    angles,
    avo_classes,
    background,
    inversion,
    pore_fluid,
    stack_inversion,
)

ATTRIBUTES = (
    angles.INTERCEPT_GRADIENT,
    angles.REFLECTIVITY,
    angles.PROJECTION,
    background.CROSSPLOT_ANGLE,
    background.FLUID_FACTOR,
    avo_classes.AVO_CLASS,
    inversion.RECURSIVE_INVERSION,
    inversion.MODEL_INVERSION,
    stack_inversion.STACK_INVERSION,
    inversion.DIX,
    pore_fluid.PORE_FLUID,
)
CALIBRATORS = (background.FLUID_ANGLE,)
