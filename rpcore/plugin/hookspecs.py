"""The hooks through which plugins, including the built-in ones, add their declarations."""

from collections.abc import Iterable, Mapping, Sequence

import pluggy

from rpcore.plugin.attribute import Attribute
from rpcore.plugin.calibrator import Calibrator
from rpcore.plugin.derivation import Derivation
from rpcore.plugin.rock_model import RockModel
from rpcore.plugin.volume import VolumeFormat

hookspec = pluggy.HookspecMarker("rpcore")
hookimpl = pluggy.HookimplMarker("rpcore")


@hookspec
def rpcore_attributes() -> Iterable[Attribute]:
    """Attributes to offer on logs, on volumes and in OpendTect."""
    return ()


@hookspec
def rpcore_calibrators() -> Iterable[Calibrator]:
    """Methods for `rpcore calibrate`."""
    return ()


@hookspec
def rpcore_rock_models() -> Iterable[RockModel]:
    """Dry-rock models for templates."""
    return ()


@hookspec
def rpcore_derivations() -> Iterable[Derivation]:
    """Methods of estimating a log that a well lacks."""
    return ()


@hookspec
def rpcore_curve_aliases() -> Mapping[str, Sequence[str]]:
    """Mnemonics by role, the most trusted first."""
    return {}


@hookspec
def rpcore_volume_formats() -> Iterable[VolumeFormat]:
    """File formats from which volumes can be read."""
    return ()
