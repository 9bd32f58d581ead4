"""Calibrated rock-physics attributes: the physics, the declarations and the registry.

The names here are what a plugin or a script on plain arrays needs. Wells, SEG-Y and figures are
in `rpcore_adapters`, and the store is in `rpcore_db`.
"""

from typing import TYPE_CHECKING

from rpcore._lazy import lazy_exports

__version__ = "0.1.0"

if TYPE_CHECKING:
    from rpcore.attribute import (
        Attribute,
        Block,
        Gather,
        InputSet,
        Kernel,
        Output,
        Sample,
        Sampling,
        Setup,
        Trace,
        Window,
    )
    from rpcore.calibration import Calibration
    from rpcore.calibrator import Calibrator, Domain, Fit, Samples
    from rpcore.errors import MissingDataError, RpcoreError, RpcoreWarning
    from rpcore.hookspecs import hookimpl
    from rpcore.logs import Interval
    from rpcore.parameters import Choice, Number, PolygonSetParameter, Values, WaveletParameter
    from rpcore.recipe import Recipe
    from rpcore.registry import get_registry
    from rpcore.rock_model import DryRock, RockModel
    from rpcore.roles import Role

__all__ = [
    "Attribute",
    "Block",
    "Calibration",
    "Calibrator",
    "Choice",
    "Domain",
    "DryRock",
    "Fit",
    "Gather",
    "InputSet",
    "Interval",
    "Kernel",
    "MissingDataError",
    "Number",
    "Output",
    "PolygonSetParameter",
    "Recipe",
    "RockModel",
    "Role",
    "RpcoreError",
    "RpcoreWarning",
    "Sample",
    "Samples",
    "Sampling",
    "Setup",
    "Trace",
    "Values",
    "WaveletParameter",
    "Window",
    "get_registry",
    "hookimpl",
]

__getattr__ = lazy_exports(
    __name__,
    attribute="Attribute Block Gather InputSet Kernel Output Sample Sampling Setup Trace Window",
    calibration="Calibration",
    calibrator="Calibrator Domain Fit Samples",
    errors="MissingDataError RpcoreError RpcoreWarning",
    hookspecs="hookimpl",
    logs="Interval",
    parameters="Choice Number PolygonSetParameter Values WaveletParameter",
    recipe="Recipe",
    registry="get_registry",
    rock_model="DryRock RockModel",
    roles="Role",
)
