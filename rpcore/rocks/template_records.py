"""A fitted template as a calibration of the attribute that reads porosity from it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

import rpcore
from rpcore.calibration import Calibration
from rpcore.errors import RpcoreError, setting
from rpcore.plugin.attribute import Attribute
from rpcore.plugin.registry import get_registry
from rpcore.plugin.rock_model import RockModel
from rpcore.rocks.dry_rock import thinned
from rpcore.rocks.porosity import DISTANCE, MODEL, template_models
from rpcore.rocks.template_fit import TemplateStudy, error_table, rms, skill
from rpcore.roles import PHI

METHOD = "fit-template"
# Nearly all the sand lies within three times its RMS distance. Cubes need some room even so.
_SPREADS, _LEAST_DISTANCE = 3.0, 0.05
# Porosity that varies less than this is within a few errors of its own log.
_NARROW = 0.03
_NAMES = {"vp": "ln Vp", "vs": "ln Vs", "phi": "porosity"}


def reading_attribute(model: RockModel) -> Attribute:
    """The installed attribute that reads porosity from this model's template."""
    attributes = get_registry().attributes.values()
    if (found := next((a for a in attributes if model.name in template_models(a)), None)) is None:
        offered = ", ".join(name for a in attributes for name in template_models(a))
        raise RpcoreError(
            f"No attribute reads porosity from {model.name}, so its template cannot be fitted. "
            f"Choose from: {offered}. A plugin adds its own model with `porosity_attribute`."
        )
    return found


def template_record(study: TemplateStudy, *, seed: int = 0) -> Calibration:
    """Fit all the wells, and each without itself. The caller adds the name and the sources."""
    sand, attribute = study.sand, reading_attribute(study.model)
    fitted = study.fit(sand)
    own, folds = study.trial(fitted, sand, sand), study.left_out()
    blind = {key: np.concatenate([e[key] for _, e in folds]) for key in own} if folds else None
    judged, (first, value) = blind or own, next(iter(fitted.items()))
    read, distance = study.read(fitted, sand)
    limit = min(max(_SPREADS * rms(distance), _LEAST_DISTANCE), DISTANCE.maximum)
    taken = {parameter.name for parameter in attribute.parameters}
    settings = {**study.start, **fitted, MODEL: study.model.name, DISTANCE.name: limit}
    template = {
        "fitted": fitted,
        "bounds": {name: list(ends) for name, ends in study.bounds.items()},
        "at_bound": [name for name, x in fitted.items() if _is_at(x, study.bounds[name])],
        "unfitted": error_table(study.trial({}, sand, sand)),
        "fit": error_table(own),
        "blind": blind and error_table(blind),
        "median_read": float(np.median(read)),
        "median_porosity": float(np.median(sand["phi"])),
        "points": thinned({**sand.curves, "read": judged["phi"] + sand["phi"]}, np.isfinite(read)),
    }
    evidence: dict[str, Any] = {
        "unit": "",
        "label": PHI.label,
        "plain": "Ip",
        "verdict": _summary(study, template, rms(judged["ip_phi"])),
        "r_blind": blind and skill(blind),
        "r_ip": skill(judged, "ip_phi"),
        "r_chance": study.chance(judged["phi"], seed),
        "template": template,
    }
    if folds:
        evidence["wells"] = [
            dict.fromkeys(("own_value", "own_r", "r_textbook", "disagrees"))
            | {"well": well.well, "others_value": values[first], "r": skill(errors)}
            | {"agreement": skill(errors), "r_ip": skill(errors, "ip_phi")}
            for well, (values, errors) in zip(study.wells, folds, strict=True)
        ]
    return Calibration(
        name=f"{study.model.label} template",
        method=METHOD,
        attribute=attribute.name,
        parameter=first,
        parameters={key: x for key, x in settings.items() if key in taken and x is not None},
        value=value,
        target=PHI.name,
        well=None if folds else study.wells[0].well,
        r=skill(own),
        samples=len(sand),
        warnings=tuple(_doubts(study, template)),
        evidence=evidence,
        version=rpcore.__version__,
    )


def _is_at(value: float, bounds: tuple[float, float]) -> bool:
    return any(math.isclose(value, end, rel_tol=1e-3, abs_tol=1e-6) for end in bounds)


def _summary(study: TemplateStudy, template: Mapping[str, Any], ip_error: float) -> str:
    fitted = " and ".join(f"{name} = {value:.3g}" for name, value in template["fitted"].items())
    errors = (template["blind"] or template["fit"])["phi"]
    where = "On wells left out" if template["blind"] else "In the sand that it was fitted to"
    return (
        f"{study.model.name} fits best with {fitted}. {where}, it reads porosity with an RMS error "
        f"of {errors['rms']:.3f}, against {errors['mean']:.3f} for the mean alone and "
        f"{ip_error:.3f} for a straight line on ln Ip."
    )


def _doubts(study: TemplateStudy, template: Mapping[str, Any]) -> Iterator[str]:
    table, spread = template["blind"] or template["fit"], float(study.sand["phi"].std())
    if worse := [_NAMES[name] for name, row in table.items() if row["rms"] >= row["mean"]]:
        cause = (
            f"This sand has too narrow a range of porosity (a standard deviation of {spread:.3f}) "
            "to confirm a trend."
            if spread < _NARROW
            else "The model does not describe this sand. Try another model or other parameters."
        )
        yield f"The template does no better than the mean for {' and '.join(worse)}. {cause}"
    for parameter in (p for p in study.free if p.name in template["at_bound"]):
        value = template["fitted"][parameter.name]
        is_cut = not _is_at(value, (parameter.minimum, parameter.maximum))
        yield (
            f"{parameter.name} is at its bound of {value:.3g}, so the model is being forced."
            + is_cut
            * f" Beyond it, the model does not hold for some of the sand; {setting('phi_max=...')} "
            "may help."
        )
