"""Record which inversion made a cube, and warn of recipes that do not suit its bandwidth."""

import re
from urllib.parse import quote, unquote

from rpcore.errors import RpcoreError, note, warn
from rpcore.rocks.porosity import template_models
from rpcore.scale import SeismicScale, scale_doubt
from rpcore_adapters.seismic.jobs.evaluation import Evaluation

_KEY = "Inverted by"


def scale_entry(evaluation: Evaluation) -> list[str]:
    """The output's entry, if an inversion makes it or made one of its inputs."""
    own = (getattr(value, "cube_scale", None) for value in evaluation.recipe.settings.values())
    found = next(filter(None, own), None) or _of_inputs(evaluation)
    return [f"{_KEY}: {quote(found.inversion, safe=' /()')}, to {found.band:g} Hz"] if found else []


def warn_of_scale(evaluation: Evaluation) -> None:
    """Warn of a line, a polygon or a class that was not fitted for cubes like these."""
    recipe, cube = evaluation.recipe, _of_inputs(evaluation)
    for what, made in recipe.fitted_scales().items():
        if doubt := scale_doubt(what, made, cube):
            warn(doubt)
    if template_models(recipe.attribute):
        warn(
            "A template describes pure sand at log scale. Where a cube blurs sand with shale, "
            "as in thin beds, it reads the wrong porosity. Check the result at a well."
        )
    if recipe.line and recipe.line.scale:
        note(recipe.line.accuracy)


def _of_inputs(evaluation: Evaluation) -> SeismicScale | None:
    for volume in evaluation.inputs.volumes:
        if found := re.fullmatch(r"(.+), to (\d+(?:\.\d+)?) Hz", volume.record.get(_KEY, "")):
            try:
                return SeismicScale(float(found[2]), unquote(found[1]))
            except RpcoreError:
                continue  # the header was edited
    return None
