"""Build a `Recipe` from the attribute, calibration or file that the user names."""

from __future__ import annotations

import json
import math
import os
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from rpcore import InversionParameter, PolygonSetParameter
from rpcore.calibration import Calibration
from rpcore.curves import CurveRef, output_curve, parse_curve
from rpcore.errors import RpcoreError, argument, note, setting, warn
from rpcore.plugin.attribute import Attribute, InputSet, plain_name
from rpcore.plugin.calibrator import Calibrator
from rpcore.plugin.derivation import Derivation
from rpcore.plugin.parameters import (
    Choice,
    Number,
    NumberList,
    Parameter,
    Values,
    WaveletParameter,
    parse_settings,
)
from rpcore.plugin.registry import get_registry
from rpcore.plugin.rock_model import RockModel
from rpcore.recipe import Recipe
from rpcore.scale import SeismicScale
from rpcore_adapters.files import record_input

if TYPE_CHECKING:
    from rpcore.classification.polygons import PolygonSet
    from rpcore.seismic.inversion import Inversion
    from rpcore_db import Store

    # A function opens the store only if it turns out to be needed.
    StoreSource: TypeAlias = Store | Callable[[], Store] | None

# The highest frequency in Hz, or an inversion or its name. None is log scale.
SeismicBand: TypeAlias = "float | str | Inversion | SeismicScale | None"

# A projection within this share of its true size does less harm than a tie's own error.
_GAIN_TOLERANCE = 0.1


def make_recipe(
    attribute: str,
    settings: Values | None = None,
    *,
    store: StoreSource = None,
    calibration: str | Calibration | None = None,
    target_units: bool = False,
    input_set: str | None = None,
) -> Recipe:
    """Make a recipe: an attribute with its parameters filled in.

    The parameters come from `settings`, from a calibration, or from both.

    Parameters
    ----------
    attribute : str
        The attribute's name, such as "fluid-term" or "eei".
    settings : mapping, optional
        Parameter values by name. They override the calibration's, with a warning. A wavelet may be
        given as a file, and a polygon set as a file or as its stored name.
    store : Store or path-like, optional
        The project database, which is needed to look up anything by its stored name.
    calibration : str or Calibration, optional
        Take the parameters from this calibration, or from the stored one of this name.
    target_units : bool, default False
        Make the result an estimate of the calibration's target, in the target's units.
    input_set : str, optional
        The name of the input set to use. By default it is chosen from the available inputs.

    Returns
    -------
    Recipe
        The recipe, which can be applied to logs, arrays and volumes.

    Raises
    ------
    RpcoreError
        If the attribute or a setting is invalid, or the calibration does not apply to it.

    Examples
    --------
    >>> from rpcore_adapters.recipes import make_recipe
    >>> make_recipe("fluid-term", {"c": 2.2}).values()["c"]
    2.2
    """
    declared = get_registry().attribute(attribute)
    given = resolve_settings(declared.settings(), settings or {}, declared.name, store)
    if calibration is None:
        if target_units:
            raise RpcoreError(
                f"{argument('target_units')} needs a calibration. Name one with "
                f"{argument('calibration')}."
            )
        return Recipe(declared, given, input_set=input_set)

    if not isinstance(calibration, Calibration):
        calibration = _open(store, f"the calibration '{calibration}'").calibration(calibration)
    calibrated = shared_parameters(declared, calibration)
    declared = _with_defaults(declared, calibration.evidence.get("defaults", {}))
    plain = Recipe(declared, calibrated).values()
    # What only the accepting attribute has, such as the stacks' angles, is no part of it.
    own = plain if calibration.attribute == declared.name else calibrated
    changed = ", ".join(key for key, value in given.items() if key in own and plain[key] != value)
    if target_units:
        _check_line(declared, calibration, changed)
    if changed:
        warn(
            f"You have set {changed}, so the result no longer matches the calibration "
            f"'{calibration.name}'."
        )
    repeat_doubts(calibration)
    if "seismic" in calibration.evidence and calibration.options.get("polarity") == "reverse":
        note(
            f"The result keeps the stacks' reverse polarity, so its r with "
            f"{calibration.evidence['seismic']['target']} has the opposite sign to that of "
            f"'{calibration.name}', which is quoted at normal polarity."
        )
    recipe = Recipe(
        declared,
        calibrated | given,
        input_set=input_set,
        line=calibration.line if target_units else None,
        source=calibration.name + (f", with {changed} changed" if changed else ""),
        made_from=tuple(calibration.sources),
    )
    if calibration.attribute != declared.name and not changed and "gain" in plain:
        _check_gain(recipe, calibration, store)
    return recipe


def _check_gain(recipe: Recipe, record: Calibration, store: StoreSource) -> None:
    """Measure, at the calibration's wells, a projection that stands for its reflectivity."""
    from rpcore.seismic.projection_gain import projection_gains, stack_angles

    if store is None:
        if "angle1" in recipe.settings:  # otherwise there may be no stacks at all, as in a menu
            note(f"The projection's gain is not measured. That needs {argument('store', '--db')}.")
        return
    opened, angles = _open(store, "the wells"), stack_angles(recipe)
    wells = (opened.well(name) for name in record.sources if opened.has_well(name))
    if not (gains := list(projection_gains(recipe, angles, record, wells).values())):
        note("The projection's gain is not measured, as no well has the logs for it.")
        return
    gain, listed = sum(gains) / len(gains), ", ".join(f"{angle:g}°" for angle in angles)
    spread = f" ({min(gains):.2f} to {max(gains):.2f} by well)" if gains[1:] else ""
    found = (
        f"Modelled at the wells from stacks at {listed}, the projection is {gain:.2f} times the "
        f"reflectivity of '{record.name}'{spread}."
    )
    if abs(gain - 1) <= _GAIN_TOLERANCE:
        note(found)
    elif gain < _GAIN_TOLERANCE:
        warn(f"{found} It does not represent that reflectivity, so do not invert it.")
    else:
        correction = setting(f"gain={gain * recipe.values()['gain']:.2f}")
        warn(
            f"{found} An inversion of it would be out by that factor. Correct it with {correction}."
        )


def resolve_scale(store: StoreSource, band: SeismicBand) -> SeismicScale | None:
    """The scale of a highest frequency, of a band such as "8-40", or of an inversion."""
    if band is None or isinstance(band, SeismicScale):
        return band
    if isinstance(band, int | float):
        return SeismicScale(float(band))
    if not isinstance(band, str):
        return band.cube_scale
    # A cube of absolute values has its lowest frequencies from a model, so only the top counts.
    if stated := re.fullmatch(r"(?:[\d.]+\s*-\s*)?(-?\d+\.?\d*)\s*(?:hz)?", band.strip().lower()):
        return SeismicScale(float(stated[1]))
    return _load_inversion(store, band).cube_scale


def _with_defaults(attribute: Attribute, defaults: Values) -> Attribute:
    """A calibration on seismic knows its stacks' angles, which only some input sets read."""
    parameters = tuple(
        replace(p, default=defaults[p.name]) if isinstance(p, Number) and p.name in defaults else p
        for p in attribute.parameters
    )
    return replace(attribute, parameters=parameters) if defaults else attribute


def repeat_doubts(record: Calibration | Inversion) -> None:
    """Warn again, where a stored result is used, of whatever speaks against it."""
    if record.stale:
        again = "Calibrate" if isinstance(record, Calibration) else "Invert"
        warn(f"'{record.name}' is stale: {'; '.join(record.stale)}. {again} again.")
    for message in record.warnings:
        warn(f"{record.name}: {message}")


def shared_parameters(attribute: Attribute, calibration: Calibration) -> dict[str, Any]:
    """Those of a calibration's parameters that its own attribute, or one that accepts it, takes."""
    if calibration.attribute == attribute.name:
        return dict(calibration.parameters)
    if calibration.attribute not in attribute.accepts:
        raise RpcoreError(
            f"'{calibration.name}' calibrates {calibration.attribute}, and its "
            f"{calibration.parameter} does not apply to {attribute.name}. Compute "
            f"{calibration.attribute}, or choose another calibration."
        )
    shared = {parameter.name for parameter in attribute.parameters}
    return {key: value for key, value in calibration.parameters.items() if key in shared}


def _check_line(attribute: Attribute, calibration: Calibration, changed: str) -> None:
    if calibration.line is None:
        reason = "it has no target"
    elif calibration.attribute != attribute.name:
        reason = f"its line to the target holds only for {calibration.attribute}"
    elif changed:
        reason = f"its line to the target does not hold with {changed} changed"
    else:
        return
    raise RpcoreError(f"Leave out {argument('target_units')} for '{calibration.name}': {reason}.")


def resolve_settings(
    parameters: Iterable[Parameter], settings: Values, owner: str, store: StoreSource = None
) -> dict[str, Any]:
    """Check the settings, and read those that name a file or something stored."""
    declared = {plain_name(parameter.name): parameter for parameter in parameters}
    read = {
        key: _read(declared.get(plain_name(key)), os.fspath(value), store)
        if isinstance(value, str | os.PathLike)
        else value
        for key, value in settings.items()
    }
    for wavelet in (value for value in read.values() if getattr(value, "doubt", "")):
        warn(f"The wavelet {wavelet.name} is doubtful. {wavelet.doubt}")
    return parse_settings(declared.values(), read, owner)


def _read(parameter: Parameter | None, text: str, store: StoreSource) -> Any:
    if isinstance(parameter, WaveletParameter) and not text.lower().startswith("ricker:"):
        from rpcore_adapters.formats import read_wavelet

        return read_wavelet(Path(text))
    if isinstance(parameter, PolygonSetParameter):
        return load_polygon_set(store, text)
    if isinstance(parameter, InversionParameter):
        return _load_inversion(store, text)
    return text


def _load_inversion(store: StoreSource, name: str) -> Inversion:
    """A stored inversion, or the one in the .json file that was installed beside a script."""
    from rpcore.seismic.inversion import Inversion

    if store is None or (name.lower().endswith(".json") and Path(name).is_file()):
        record_input(name)
        try:
            return Inversion.from_document(json.loads(Path(name).read_bytes()))
        except (OSError, ValueError, RecursionError) as error:
            raise RpcoreError(f"Cannot read the inversion {name}: {error}.") from None
    found = _open(store, f"the inversion '{name}'").inversion(name)
    repeat_doubts(found)
    return found


def load_polygon_set(
    store: StoreSource, name_or_path: str | os.PathLike[str], *, version: int | None = None
) -> PolygonSet:
    """Load a polygon set from the project database, or from a .json file.

    Parameters
    ----------
    store : Store, path-like or None
        The project database. If it is None, the set is read from a file.
    name_or_path : str or path-like
        The name of a stored set, or the path of a .json file.
    version : int, optional
        The version of a stored set. The default is the latest.

    Returns
    -------
    PolygonSet
        The set.

    Raises
    ------
    RpcoreError
        If there is no such set, version or file.

    Examples
    --------
    >>> from rpcore_adapters.polygons import load_polygon_set
    >>> load_polygon_set(store, "facies").classes  # doctest: +SKIP
    """
    from rpcore.classification.polygons import PolygonSet
    from rpcore_adapters.formats.polygon_documents import read_document

    name, path = os.fspath(name_or_path), Path(name_or_path)
    if store is None or (path.suffix.lower() == ".json" and path.is_file()):
        return read_document(path)
    return PolygonSet.from_json(_open(store, name).polygon_set(name, version=version).document)


def _open(store: StoreSource, wanted: str) -> Store:
    if store is None:
        raise RpcoreError(f"A project database is needed to find {wanted}.")
    return store() if callable(store) else store


def resolve_curve(text: str | CurveRef, store: Store | None = None) -> CurveRef:
    """Interpret the name of a curve, which may also be the name of a stored calibration.

    Parameters
    ----------
    text : str or CurveRef
        Anything that `parse_curve` accepts, or the name of a calibration. A calibration stands for
        its attribute with the calibrated parameters.
    store : Store, optional
        The project database in which to look up calibrations.

    Returns
    -------
    CurveRef
        The curve.

    Raises
    ------
    RpcoreError
        If the text is not a valid curve.

    Examples
    --------
    >>> from rpcore_adapters.recipes import resolve_curve
    >>> resolve_curve("ip").name
    'ip'
    """
    curve = None if isinstance(text, str) and "," in text else parse_curve(text)
    known = curve is not None and (curve.attribute or curve.name in get_registry().roles)
    if store is not None and not known and store.calibrations(name=str(text)):
        record = store.calibration(str(text))
        recipe = make_recipe(record.attribute, calibration=record)
        return replace(output_curve(recipe.attribute, None, recipe.settings), label=record.name)
    return curve or parse_curve(text)


def calibration_wells(store: Store, curve: CurveRef) -> tuple[str, ...]:
    """The wells of every stored calibration, current or not, whose constants the curve has."""
    found: dict[str, None] = {}
    for record in store.calibrations() if curve.attribute else ():
        held = curve.parameters.get(record.parameter)
        attribute = get_registry().attributes.get(str(curve.attribute))
        takes_it = record.attribute in (curve.attribute, *(attribute.accepts if attribute else ()))
        if takes_it and isinstance(held, float) and math.isclose(held, record.value, rel_tol=1e-7):
            found |= dict.fromkeys(record.sources)
    return tuple(found)


def describe_attribute(attribute: Attribute) -> dict[str, Any]:
    """The declaration as JSON data. `inputs` is the default set; labels are those in OpendTect."""
    default = attribute.inputs[0]
    return {
        "name": attribute.name,
        "label": attribute.label,
        "description": attribute.description,
        **_describe_set(attribute, default),
        "input_sets": [
            {"name": inputs.name, "context": type(inputs.context).__name__.lower()}
            | _describe_set(attribute, inputs)
            for inputs in attribute.inputs
        ],
    }


def _describe_set(attribute: Attribute, inputs: InputSet) -> dict[str, Any]:
    parameters = attribute.parameters_of(inputs)
    return {
        "inputs": [{"role": r.name, "label": r.label, "unit": r.unit} for r in inputs.roles],
        "parameters": [describe_parameter(parameter) for parameter in parameters],
        "window": [
            describe_parameter(p) for p in attribute.settings(inputs) if p not in parameters
        ],
        "outputs": [
            {"name": o.name, "label": o.label, "unit": o.unit} for o in attribute.outputs_of(inputs)
        ],
    }


def describe_calibrator(calibrator: Calibrator) -> dict[str, Any]:
    """The declaration as JSON data."""
    fields = ("name", "label", "description", "attribute", "parameter", "target", "textbook")
    return {name: getattr(calibrator, name) for name in fields} | {
        "input_sets": [list(inputs.role_names) for inputs in calibrator.inputs],
        "options": [describe_parameter(option) for option in calibrator.options],
    }


def describe_model(model: RockModel) -> dict[str, Any]:
    """The declaration as JSON data."""
    named = {name: getattr(model, name) for name in ("name", "label", "description")}
    return named | {"parameters": [describe_parameter(p) for p in model.parameters]}


def describe_derivation(derivation: Derivation) -> dict[str, Any]:
    """The declaration as JSON data."""
    named = {name: getattr(derivation, name) for name in ("log", "method", "description")}
    parameters = [describe_parameter(p) for p in derivation.parameters]
    return named | {"role": derivation.role.name, "parameters": parameters}


def describe_parameter(parameter: Parameter) -> dict[str, Any]:
    """A parameter as JSON data."""
    found: dict[str, Any] = {
        "name": parameter.name,
        "label": parameter.label,
        "default": parameter.default,
        "help": parameter.help,
    }
    if isinstance(parameter, Number | NumberList):
        limits = {"minimum": parameter.minimum, "maximum": parameter.maximum}
        finite = {key: x if abs(x) != float("inf") else None for key, x in limits.items()}
        kind = "number" if isinstance(parameter, Number) else "numbers"
        return found | {"type": kind, "unit": parameter.unit} | finite
    if isinstance(parameter, Choice):
        return found | {"type": "choice", "options": list(parameter.options)}
    kinds = {WaveletParameter: "wavelet", InversionParameter: "inversion"}
    return found | {"type": kinds.get(type(parameter), "polygons")}
