"""Compute an attribute on volumes and write it as SEG-Y, streaming the traces in blocks."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import TypeAlias

import numpy as np

from rpcore.errors import RpcoreError, argument, note, unknown, warn
from rpcore.plugin.attribute import InputSet, Output
from rpcore.plugin.parameters import describe
from rpcore.recipe import Recipe
from rpcore_adapters.files import PathLike, check_output, check_outputs, sole_writer
from rpcore_adapters.seismic.geometry import Crop
from rpcore_adapters.seismic.jobs.evaluation import Evaluation
from rpcore_adapters.seismic.jobs.inputs import (
    Given,
    InputVolumes,
    Layouts,
    check_roles,
    warn_of_unused,
)
from rpcore_adapters.seismic.jobs.job import Job
from rpcore_adapters.seismic.jobs.journal import Journal
from rpcore_adapters.seismic.jobs.provenance import describe_output
from rpcore_adapters.seismic.jobs.running import Finished, on_cluster, on_threads
from rpcore_adapters.seismic.jobs.scales import warn_of_scale
from rpcore_adapters.seismic.jobs.working_files import finish, open_job, unwritten, working
from rpcore_adapters.seismic.opening import check_volume_name, create_sink
from rpcore_adapters.seismic.source import VolumeSink, VolumeSource

# Called with the number of traces done, and of all.
Progress: TypeAlias = Callable[[int, int], None]

_NO_CLASS = -1.0


def compute_volume(
    recipe: Recipe,
    inputs: Mapping[str, Given],
    outputs: Mapping[str | None, PathLike] | Mapping[str, PathLike] | PathLike,
    *,
    units: Mapping[str, str] | None = None,
    layout: Layouts = None,
    null: float = 0.0,
    overwrite: bool = False,
    progress: Progress | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    resume: bool = False,
    crop: Crop | None = None,
    record: Mapping[str, str] | None = None,
) -> dict[str, Path]:
    """Compute an attribute's outputs in one pass over its inputs, and write them as SEG-Y.

    Parameters
    ----------
    recipe : Recipe
        The attribute with its parameters.
    inputs : mapping
        For each role, a path or a `VolumeSource`. The outputs take the geometry of the first.
    outputs : path-like or mapping
        Paths by output name. A lone path, or the key None, takes the first output.
    units : mapping, optional
        The unit of each role whose values are not in rpcore's units.
    layout : Layout or mapping, optional
        Corrections to the input files' headers, for all of them or by role.
    null : float, optional
        The value written for undefined samples. Class codes use -1, unless this is negative.
    overwrite : bool, optional
        Replace outputs that exist.
    progress : callable, optional
        Called with the number of traces done, and the number in all.
    threads : int, optional
        The number of threads. By default there is one for each core, up to eight.
    scheduler : str, optional
        The address of a Dask scheduler on which to run.
    resume : bool, optional
        Keep the blocks that an interrupted run of the same job wrote.
    crop : Crop, optional
        The lines and the Z range to write. By default, all of them.
    record : mapping, optional
        Further entries for the outputs' text headers, which `VolumeSource.record` reads back.

    Returns
    -------
    dict
        The path of each output, by its name.

    Raises
    ------
    RpcoreError
        If the inputs do not fit their roles or each other, or an output cannot be written.

    Examples
    --------
    >>> recipe = make_recipe("fluid-term", {"c": 2.2})  # doctest: +SKIP
    >>> compute_volume(recipe, {"ip": "ip.sgy", "is": "is.sgy"}, "fluid.sgy")  # doctest: +SKIP
    {'fluid_term': PosixPath('fluid.sgy')}
    """
    named: dict[str | None, PathLike] = (
        dict(outputs.items()) if isinstance(outputs, Mapping) else {None: outputs}
    )
    check_roles(inputs, units, layout)
    input_set = _choose_inputs(recipe, inputs, named)
    read = [f for v in inputs.values() for f in (v.files if isinstance(v, VolumeSource) else [v])]
    paths = _output_paths(recipe, input_set, named, read, overwrite or resume)
    if math.isfinite(null) and abs(null) > float(np.finfo(np.float32).max):
        raise RpcoreError(
            f"{argument('null', value=null)} does not fit a 4-byte float. Choose a smaller value."
        )

    roles = {role.name: role for role in input_set.roles}
    files = {roles[name]: path for name, path in inputs.items() if name in roles}
    evaluation = Evaluation(
        InputVolumes(files, units, layout), recipe, input_set, list(paths), crop
    )
    # A volume may be read from more files than the one that names it.
    opened = [file for volume in evaluation.inputs.volumes for file in volume.files]
    check_outputs(list(paths.values()), opened, overwrite=True)
    if described := describe(evaluation.computation.setup.values):
        note(f"Computing {recipe.attribute.name} with {described}.")
    warn_of_scale(evaluation)
    targets = {
        output.name: _target(evaluation, output, paths[output.name], null, record or {})
        for output in evaluation.computation.outputs
    }
    with sole_writer(*paths.values()):
        job, journal = open_job(evaluation, targets, resume=resume, overwrite=overwrite)
        with working(job, journal) as blocks:
            _run(job, journal, blocks, progress, threads, scheduler)
            finish(job, journal, overwrite=overwrite)
            _note_undefined(job, journal)
    return paths


def _choose_inputs(
    recipe: Recipe, inputs: Mapping[str, Given], outputs: Mapping[str | None, PathLike]
) -> InputSet:
    attribute = recipe.attribute
    if not outputs:
        flag = argument("outputs", "--output [OUTPUT=]FILE.sgy")
        raise RpcoreError(f"There is no output. Give one with {flag}.")
    named = [name for name in outputs if name is not None]
    known = dict.fromkeys(name for s in attribute.inputs for name in s.role_names)
    try:
        input_set = recipe.choose(inputs, named or None, given=True, gathers=True)
    except RpcoreError as error:
        strange = [unknown(f"{attribute.name} input", n, known) for n in inputs if n not in known]
        raise type(error)(" ".join([str(error), *strange[:1]])) from None
    warn_of_unused(recipe, input_set, inputs)
    return input_set


def _output_paths(
    recipe: Recipe,
    input_set: InputSet,
    outputs: Mapping[str | None, PathLike],
    inputs: Sequence[PathLike],
    overwrite: bool,
) -> dict[str, Path]:
    paths: dict[str, Path] = {}
    for given, path in outputs.items():
        name = recipe.outputs(input_set, None if given is None else [given])[0].name
        target = check_output(path, overwrite=overwrite, inputs=inputs)
        check_volume_name(target)
        if name in paths:
            raise RpcoreError(f"The output {name} is asked for twice. Keep one.")
        paths[name] = target
    return paths


def _target(
    evaluation: Evaluation, output: Output, path: Path, null: float, record: Mapping[str, str]
) -> VolumeSink:
    return create_sink(
        evaluation.inputs.volume,
        path.absolute(),
        describe_output(evaluation, output, record),
        null=_NO_CLASS if output.categorical and null >= 0 else null,
        domain=evaluation.inputs.stating.domain,
        samples=evaluation.samples,
        stacked=evaluation.gathers is not None,
    )


def _run(
    job: Job,
    journal: Journal,
    blocks: Sequence[int],
    progress: Progress | None,
    threads: int | None,
    address: str | None,
) -> None:
    total = job.evaluation.trace_count

    def record(finished: Finished, left: int) -> None:
        with closing(finished):
            for count, receipt in enumerate(finished, job.block_count - left + 1):
                journal.add(receipt)
                if progress:
                    progress(count * total // job.block_count, total)

    if address is not None:
        record(on_cluster(job, blocks, address), len(blocks))
        # A network filesystem can lose a write where two machines share a page of the file.
        if blocks := unwritten(job, journal):
            warn(
                f"{len(blocks)} blocks were not written completely, and are being computed again "
                "on this machine."
            )
    record(on_threads(job, blocks, threads), len(blocks))


def _note_undefined(job: Job, journal: Journal) -> None:
    # A block that was done twice has two receipts.
    count = sum({receipt.block: receipt.undefined for receipt in journal.receipts()}.values())
    total = job.evaluation.trace_count * len(job.evaluation.inputs.volume.z[job.evaluation.samples])
    first = next(iter(job.targets.values()))
    if count:
        note(
            f"{first.path.name}: {count:,} of {total:,} samples are undefined, and written as "
            f"{first.null:g}. At those samples an input is undefined, or the inputs give no "
            "physically possible result."
        )
