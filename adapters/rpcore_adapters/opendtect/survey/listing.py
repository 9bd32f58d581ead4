"""List the contents of a survey as plain data."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from rpcore.errors import RpcoreError
from rpcore_adapters.files import PathLike
from rpcore_adapters.formats.dtect.folder import (
    ATTRIBUTE_SET,
    HORIZON,
    WELL,
    SurveyFolder,
    SurveyObject,
)
from rpcore_adapters.formats.dtect.surface import read_surface
from rpcore_adapters.opendtect.survey.cubes import SurveyCube, survey_cubes
from rpcore_adapters.opendtect.survey.wells import read_markers, read_well


def describe_survey(survey: PathLike) -> dict[str, Any]:
    """List the wells, cubes, horizons and attribute sets of an OpendTect survey.

    Parameters
    ----------
    survey : path-like
        The survey's folder, which holds `.survey`.

    Returns
    -------
    dict
        JSON data: the survey's name and ranges, with Z in ms or m, and a list for each kind of
        object. An object that rpcore cannot read has the reason under "problem".

    Raises
    ------
    RpcoreError
        If the folder is no survey, or one of its lists is damaged.

    Examples
    --------
    >>> [cube["name"] for cube in describe_survey("F3_Demo")["cubes"]]  # doctest: +SKIP
    ['Ip', 'Is']
    """
    folder = SurveyFolder.read(survey)
    return {
        "name": folder.name,
        "path": str(folder.path),
        "inlines": [folder.inlines[0], folder.inlines[-1], folder.inlines.step],
        "crosslines": [folder.crosslines[0], folder.crosslines[-1], folder.crosslines.step],
        "z": [round(z * folder.z_unit.factor, 6) for z in folder.z_range],
        "domain": folder.z_unit.domain,
        "xy_unit": folder.xy_unit,
        "wells": [_described(folder, entry, _well) for entry in folder.objects(WELL)],
        "cubes": [_cube(cube) for cube in survey_cubes(folder, check=True)],
        "horizons": [_described(folder, entry, _horizon) for entry in folder.objects(HORIZON)],
        "attribute_sets": [entry.name for entry in folder.objects(ATTRIBUTE_SET)],
    }


def _described(
    survey: SurveyFolder,
    entry: SurveyObject,
    read: Callable[[SurveyFolder, SurveyObject], dict[str, Any]],
) -> dict[str, Any]:
    named = {"name": entry.name, "file": str(entry.path)}
    try:
        return named | read(survey, entry) | {"problem": None}
    except RpcoreError as error:
        return named | {"problem": str(error)}


def _well(survey: SurveyFolder, entry: SurveyObject) -> dict[str, Any]:
    well, _ = read_well(survey, entry, with_zones=False)
    return {
        "logs": [log.mnemonic for log in well.logs],
        "markers": read_markers(survey, entry)[0],
        "has_time_depth": well.checkshot is not None,
    }


def _horizon(_: SurveyFolder, entry: SurveyObject) -> dict[str, Any]:
    return {"picks": int(np.isfinite(read_surface(entry.path).z).sum())}


def _cube(cube: SurveyCube) -> dict[str, Any]:
    unit = cube.z_unit
    return {
        "name": cube.name,
        "file": cube.file,
        "id": cube.id,
        "format": cube.entry.format + (f", {cube.dtype.name}" if cube.dtype else ""),
        "step": round(cube.step * unit.factor, 6) if cube.step and unit else None,
        "domain": unit.domain if unit else None,
        "problem": cube.problem or None,
    }
