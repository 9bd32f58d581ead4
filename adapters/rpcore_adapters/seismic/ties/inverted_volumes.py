"""Apply an inversion to volumes, computing its low-frequency model block by block."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from rpcore import InversionParameter
from rpcore.arrays import FloatArray
from rpcore.errors import RpcoreError, argument, note, warn
from rpcore.plugin.registry import get_registry
from rpcore.recipe import Recipe
from rpcore.seismic import spectra
from rpcore.seismic.applying import MODEL_SUFFIX, SD_SUFFIX
from rpcore.seismic.elastic_model import MARGIN, ElasticModel
from rpcore.seismic.inversion import Inversion
from rpcore.seismic.low_frequency import stretch
from rpcore.seismic.results import output_name
from rpcore.seismic.tie import unit_rows
from rpcore_adapters.files import PathLike, check_outputs
from rpcore_adapters.formats import Horizon
from rpcore_adapters.recipes import repeat_doubts
from rpcore_adapters.seismic.jobs.computing import compute_volume
from rpcore_adapters.seismic.jobs.inputs import Given, Layouts
from rpcore_adapters.seismic.opening import check_volume_name
from rpcore_adapters.seismic.segy.layout import Layout
from rpcore_adapters.seismic.source import ComputedVolume, Integers, VolumeSource
from rpcore_adapters.seismic.ties.angle_stacks import AngleStacks
from rpcore_adapters.seismic.ties.horizons import HorizonFile, Horizons, Layering

Outputs: TypeAlias = Mapping[str | None, PathLike] | Mapping[str, PathLike] | PathLike

# How far a stack's RMS may be from the one that was tied, as a factor: to warn, and to refuse.
_DOUBTFUL_SCALE, _OTHER_SCALE = 1.5, 4.0
# The samples that are kept of each stack, and their least correlation with the same stack.
_EXCERPT, _SAME_STACK = 500, 0.98


class ModelVolume(ComputedVolume):
    """One component of an inversion's low-frequency model, on the traces of a stack."""

    def __init__(
        self, template: VolumeSource, name: str, model: ElasticModel, part: int, layering: Layering
    ) -> None:
        super().__init__(template, name)
        self._model, self._part, self._layering = model, part, layering

    def read_samples(self, traces: Integers, samples: slice) -> FloatArray:
        at = self.positions(traces)
        places, tops = np.column_stack([at.x, at.y]), self._layering.on(at)
        return np.exp(self._model.traces(self._part, places, tops, self.z[samples]), dtype="f4")

    def identity(self) -> object:
        return self._model, self._part, self._layering.marks


def apply_inversion(
    inversion: Inversion,
    outputs: Outputs,
    *,
    stacks: Mapping[float, Given] | None = None,
    horizons: Horizons | None = None,
    layout: Layouts = None,
    overwrite: bool = False,
    **job: Any,
) -> dict[str, Path]:
    """Apply a stored inversion again, without fitting it again.

    Parameters
    ----------
    inversion : Inversion
        From `invert`, or from `Store.inversion`.
    outputs : path-like or mapping
        The SEG-Y files to write, as in `invert`. The keys are among the inversion's `outputs`.
    stacks : mapping, optional
        Stacks by angle, such as another part of the same survey. They must have the angles, the
        sampling and the amplitude scale of those that were tied, which are the default.
    horizons : sequence of Horizon or path-like, optional
        The same horizons as before. By default, their files are read again.
    layout : Layout or mapping, optional
        Corrections to the stacks' headers. For the default stacks, the earlier ones are reused.
    overwrite : bool
        Replace outputs that exist.
    **job
        `null`, `crop`, `progress`, `threads`, `scheduler` and `resume`, as in `compute_volume`.

    Returns
    -------
    dict
        The path of each output, by its name.

    Raises
    ------
    RpcoreError
        If the stacks or the horizons are not like those that it was made with.

    Examples
    --------
    >>> apply_inversion(store.inversion("ip-bayesian"), {"is": "is.sgy"})  # doctest: +SKIP
    {'is': PosixPath('is.sgy')}
    """
    settings = inversion.settings
    if stacks is None:
        files = [
            _still_there(path, "stacks", argument("stacks", "--stack"))
            for path in settings["stacks"]
        ]
        stacks = {stack.angle: file for stack, file in zip(inversion.stacks, files, strict=True)}
        stated = {role: Layout(**fields) for role, fields in settings["layouts"].items()}
        layout = layout or stated
    if horizons is None:
        horizons = [
            HorizonFile(
                _still_there(path, "horizons", argument("horizons", "--horizon")), name, unit
            )
            for path, name, unit in settings["horizons"]
        ]
    opened = AngleStacks(stacks, layout)
    layering = Layering(describe_inputs(opened, horizons, layout)[1], opened.volume)
    _check_alike(inversion, opened, layering)
    repeat_doubts(inversion)
    paths = named_outputs(outputs, inversion.results[0].name)
    return write_inverted(inversion, opened, layering, paths, overwrite=overwrite, **job)


def write_inverted(
    inversion: Inversion,
    stacks: AngleStacks,
    layering: Layering,
    paths: Mapping[str, PathLike],
    **job: Any,
) -> dict[str, Path]:
    volume = stacks.volume
    models = {
        role: ModelVolume(volume, f"the model of {inversion.name}", inversion.model, part, layering)
        for part, role in enumerate(inversion.model_roles)
    }
    _note_extent(inversion, volume, layering)
    inputs = dict(zip(stacks.files, stacks.volumes, strict=True)) | models
    # Stating the model's units spares the user a note on what was assumed of them.
    roles = get_registry().roles
    units = {role: roles[role].units[0].name for role in models if roles[role].units}
    return compute_volume(_recipe(inversion), inputs, paths, units=units, **job)


def _recipe(inversion: Inversion) -> Recipe:
    """The first attribute that takes an inversion, which is the one that applies it."""
    for attribute in get_registry().attributes.values():
        for parameter in attribute.parameters:
            if isinstance(parameter, InversionParameter):
                return Recipe(attribute, {parameter.name: inversion})
    raise RpcoreError("No attribute applies inversions. Check that RPCORE_PLUGINS names builtin.")


def named_outputs(outputs: Outputs, first: str) -> dict[str, PathLike]:
    """Paths by the inversion's own names for its outputs. `first` is the curve that it is for."""
    short = {None: first, "sd": first + SD_SUFFIX, "std": first + SD_SUFFIX}
    short["model"] = first + MODEL_SUFFIX
    paths: dict[str, PathLike] = {}
    for key, path in outputs.items() if isinstance(outputs, Mapping) else [(None, outputs)]:
        if (name := short.get(key) or output_name(str(key))) in paths:
            raise RpcoreError(f"The output {name} is asked for twice. Keep one.")
        paths[name] = path
    return paths


def check_volume_outputs(
    paths: Mapping[str, PathLike], stacks: AngleStacks, *, overwrite: bool
) -> None:
    """Refuse now what writing would refuse, before anything is fitted or stored."""
    for path in paths.values():
        check_volume_name(path)
    read = [file for volume in stacks.volumes for file in volume.files]
    check_outputs([Path(path) for path in paths.values()], read, overwrite=overwrite)


def describe_inputs(
    stacks: AngleStacks, horizons: Horizons, layout: Layouts
) -> tuple[dict[str, Any], list[Horizon]]:
    """JSON data by which the same inputs are found again, and the horizons as read."""
    picked, origins = [], list[tuple[str | None, str | None, str | None]]()
    for given in [horizons] if isinstance(horizons, str | os.PathLike | Horizon) else horizons:
        if isinstance(given, Horizon):
            picked.append(given)
            origins.append((None, given.name, None))
        else:
            file = given if isinstance(given, HorizonFile) else HorizonFile(given)
            picked.append(file.read())
            origins.append((str(Path(file.path).absolute()), file.name, file.unit))
    layouts = layout if isinstance(layout, Mapping) else dict.fromkeys(stacks.files, layout)
    return {
        "stacks": [
            None if isinstance(file, VolumeSource) else str(Path(file).absolute())
            for file in stacks.files.values()
        ],
        "layouts": {role: asdict(stated) for role, stated in layouts.items() if stated},
        "horizons": origins,
    }, picked


def _still_there(path: str | None, what: str, means: str) -> Path:
    if path is None or not Path(path).exists():
        was = (
            "were not read from files"
            if path is None
            else f"included {path}, which no longer exists"
        )
        raise RpcoreError(f"The inversion's {what} {was}. Give them with {means}.")
    return Path(path)


def _check_alike(inversion: Inversion, stacks: AngleStacks, layering: Layering) -> None:
    made, angles = f"'{inversion.name}' was made", [stack.angle for stack in inversion.stacks]
    if stacks.angles != angles:
        listed = ", ".join(f"{angle:g}°" for angle in angles)
        raise RpcoreError(f"{made} from stacks at {listed}. Give those, or run a new inversion.")
    marks = inversion.settings["horizon_marks"]
    if len(layering.marks) != len(marks):
        raise RpcoreError(f"{made} with {len(marks)} horizons, not {len(layering.marks)}.")
    if layering.marks != list(marks):
        warn(f"{made} with other picks. If they differ at its wells, run a new inversion.")
    _check_samples(inversion, stacks)


def _sample(stacks: AngleStacks, window: Sequence[float]) -> FloatArray:
    z, more = stacks.volume.z, spectra.REACH / 2
    traces = stacks.spread()[..., (z >= window[0] - more) & (z <= window[1] + more)]
    return traces.reshape(len(traces), -1)


def excerpts(stacks: AngleStacks, window: Sequence[float]) -> dict[str, Any]:
    """A few hundred amplitudes of each stack, by which it is known again on the same traces."""
    sample, volume = _sample(stacks, window), stacks.volume
    extent = [volume.trace_count, float(volume.z[0]), sample.shape[1]]
    values = np.nan_to_num(sample[:, :: sample.shape[1] // _EXCERPT | 1])
    return {"extent": extent, "values": values.tolist()}


def _check_samples(inversion: Inversion, stacks: AngleStacks) -> None:
    window, tied = inversion.settings["window"], inversion.settings["excerpts"]
    if (given := excerpts(stacks, window))["extent"] != tied["extent"]:
        note("These stacks cover other traces, so their order and polarity cannot be checked.")
    else:
        now, then = (unit_rows(np.array(found["values"])) for found in (given, tied))
        for volume, r in zip(stacks.volumes, (now * then).sum(axis=1), strict=True):
            if then.any() and r < _SAME_STACK:
                warn(
                    f"{volume.path} is not the stack that '{inversion.name}' was tied to at that "
                    f"angle (r = {r:.2f}). Check the order and the polarity, or run a new "
                    "inversion."
                )
    traces = _sample(stacks, window)
    for check, volume, stack in zip(inversion.stacks, stacks.volumes, traces, strict=True):
        if not (live := stack[np.isfinite(stack)]).any():
            continue
        ratio = float(np.sqrt(np.mean(np.square(live, dtype=float)))) / check.rms
        found = (
            f"The amplitudes of {volume.path} are {ratio:.3g} times those that '{inversion.name}' "
            "was tied to. If the stack was scaled, run a new inversion."
        )
        if max(ratio, 1 / ratio) > _OTHER_SCALE:
            raise RpcoreError(found)
        if max(ratio, 1 / ratio) > _DOUBTFUL_SCALE:
            warn(found)


def _note_extent(inversion: Inversion, volume: VolumeSource, layering: Layering) -> None:
    model, z = inversion.model, volume.z
    tops = np.median(layering.on(volume.probe_positions), axis=0)[None]
    defined = z[np.isfinite(model.traces(0, np.zeros((1, 2)), tops, z)[0])]
    if not defined.size:
        raise RpcoreError(
            f"The model of '{inversion.name}' lies outside the times of {volume.path}."
        )
    if model.extended:
        warn(
            "Beyond the logs the model only holds its end values, so the results there are not "
            "reliable."
        )
    elif defined.size < z.size:
        note(
            f"The results run from about {defined[0]:.0f} to {defined[-1]:.0f} ms. More than "
            f"{MARGIN:g} ms beyond the logs, there are no data for the low frequencies."
        )
    for name, part in zip(inversion.components, model.parts, strict=True):
        if part is not None and not model.extended:
            for top, base in stretch(part.gaps, part.levels, tops[0]).reshape(-1, 2):
                note(
                    f"No well has {name} from about {top:.0f} to {base:.0f} ms, so it is "
                    "undefined there."
                )
