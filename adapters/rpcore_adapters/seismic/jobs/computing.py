"""An attribute from volumes to SEG-Y, streamed in blocks."""

from __future__ import annotations

import math
import secrets
import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

import numpy as np

from rpcore.errors import RpcoreError, argument, note, unknown, warn
from rpcore.plugin.attribute import InputSet, Output
from rpcore.plugin.parameters import describe
from rpcore.recipe import Recipe
from rpcore_adapters.files import PathLike, check_output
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
from rpcore_adapters.seismic.jobs.provenance import describe_output, fingerprint
from rpcore_adapters.seismic.jobs.running import Finished, on_cluster, on_threads
from rpcore_adapters.seismic.opening import check_volume_name, create_sink
from rpcore_adapters.seismic.source import PassingError, VolumeSink, VolumeSource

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
        What the input files leave out or have wrong, for all of them or by role.
    null : float, optional
        The value written for undefined samples. Among class codes it is -1 unless negative.
    overwrite : bool, optional
        Replace outputs that exist.
    progress : callable, optional
        Called with the number of traces done, and the number in all.
    threads : int, optional
        By default there is one for each core, up to eight.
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
    paths = _output_paths(recipe, input_set, named, read, overwrite)
    if math.isfinite(null) and abs(null) > float(np.finfo(np.float32).max):
        raise RpcoreError(
            f"{argument('null', value=null)} does not fit a 4-byte float. Choose a smaller value."
        )

    roles = {role.name: role for role in input_set.roles}
    files = {roles[name]: path for name, path in inputs.items() if name in roles}
    evaluation = Evaluation(
        InputVolumes(files, units, layout), recipe, input_set, list(paths), crop
    )
    if described := describe(evaluation.computation.setup.values):
        note(f"{recipe.attribute.name}: {described}.")
    targets = {
        output.name: _target(evaluation, output, paths[output.name], null, record or {})
        for output in evaluation.computation.outputs
    }
    job, journal = _open_job(evaluation, targets, resume)
    with _cleaning_up(job, journal):
        _run(job, journal, progress, threads, scheduler)
        _finish(job, journal, overwrite)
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
        # Names that differ only in case are one file on Windows and macOS.
        if str(target.resolve()).lower() in (str(p.resolve()).lower() for p in paths.values()):
            raise RpcoreError(f"{target} is named for two outputs. Give each its own file.")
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


def _open_job(
    evaluation: Evaluation, targets: Mapping[str, VolumeSink], resume: bool
) -> tuple[Job, Journal]:
    """The job that was interrupted, if it is to be resumed, or else a new one."""
    first = next(iter(targets.values())).path
    path, mark = first.with_name(f"{first.name}.resume"), fingerprint(evaluation, targets)
    job = Job(evaluation, targets, secrets.token_hex(4))
    if (earlier := Journal.find(path)) is None:
        if path.exists() and path.stat().st_size:
            raise RpcoreError(f"{path} is in the way of this job's own record. Rename it.")
    else:
        left = replace(job, token=earlier.token)
        if resume and earlier.fingerprint != mark:
            raise RpcoreError(
                f"{first} cannot be resumed: its inputs, parameters, outputs or plugin have "
                f"changed since it was begun. Leave out {argument('resume=True')} to start afresh."
            )
        if resume and all(left.partial(target).is_file() for target in targets.values()):
            return left, earlier
        _discard(left, earlier)
    if resume:
        note(f"There is nothing of {first.name} to resume, so it starts from the beginning.")
    return job, Journal(path, mark, job.token)


@contextmanager
def _cleaning_up(job: Job, journal: Journal) -> Iterator[None]:
    """Remove the job's working files, unless it was stopped by something that may not recur."""
    keep = False
    try:
        yield
    except OSError as error:
        names = " and ".join(str(target.path) for target in job.targets.values())
        raise RpcoreError(
            f"Cannot write {names}: {error.strerror or error}. Nothing was replaced."
        ) from error
    except BaseException as error:
        refused = isinstance(error, RpcoreError) and not isinstance(error, PassingError)
        if keep := not refused and journal.path.is_file() and any(journal.receipts()):
            note(f"The job is unfinished. Run it again with {argument('resume=True')} to go on.")
        raise
    finally:
        if not keep:
            _discard(job, journal)


def _discard(job: Job, journal: Journal) -> None:
    for target in job.targets.values():
        job.partial(target).unlink(missing_ok=True)
    if Journal.find(journal.path) == journal:  # a later run may have taken the name
        journal.path.unlink()


def _run(
    job: Job, journal: Journal, progress: Progress | None, threads: int | None, address: str | None
) -> None:
    total, size = job.evaluation.trace_count, job.evaluation.block_traces

    def record(finished: Finished, left: int) -> None:
        with closing(finished):
            for count, receipt in enumerate(finished, job.block_count - left + 1):
                journal.add(receipt)
                if progress:
                    progress(min(count * size, total), total)

    blocks: Sequence[int] = range(job.block_count)
    if Journal.find(journal.path) == journal:
        blocks = _unwritten(job, journal)
        note(f"Resuming: {job.block_count - len(blocks)} of {job.block_count} blocks are done.")
    else:
        _check_room(job)
        journal.start()
        for target in job.targets.values():
            job.partial(target).touch()
    if address is not None:
        record(on_cluster(job, blocks, address), len(blocks))
        # A network filesystem can lose a write where two machines share a page of the file.
        if blocks := _unwritten(job, journal):
            warn(f"{len(blocks)} blocks did not reach the disk whole, and are computed again here.")
    record(on_threads(job, blocks, threads), len(blocks))


def _unwritten(job: Job, journal: Journal) -> list[int]:
    written = {r.block for r in journal.receipts() if r.checksum == job.checksum_on_disk(r.block)}
    return [block for block in range(job.block_count) if block not in written]


def _check_room(job: Job) -> None:
    folders = [target.path.parent for target in job.targets.values()]
    disks = [folder.stat().st_dev for folder in folders]
    for target, folder, disk in zip(job.targets.values(), folders, disks, strict=True):
        needed = disks.count(disk) * target.offset_of(job.evaluation.trace_count)
        usage = shutil.disk_usage(folder)
        if usage.total and needed > usage.free:  # some network mounts report no size at all
            raise RpcoreError(
                f"The output needs {needed / 1e6:,.0f} MB and {folder} has {usage.free / 1e6:,.0f} "
                "MB free. Make space, or write elsewhere. Nothing was replaced."
            )


def _finish(job: Job, journal: Journal, overwrite: bool) -> None:
    job.evaluation.inputs.check_unchanged()
    # The headers go in last, so that no reader takes an unfinished file for SEG-Y.
    zeros = {receipt.zeros for receipt in journal.receipts()}
    for bit, target in enumerate(job.targets.values()):
        zero_is_data = any(bits >> bit & 1 for bits in zeros)
        check_output(target.path, overwrite=overwrite)
        with job.partial(target).open("r+b") as file:
            file.write(target.head(zero_is_data=zero_is_data))
    for target in job.targets.values():
        try:
            job.partial(target).replace(target.path)
        except OSError as error:  # as when Windows has the old file open in a viewer
            raise PassingError(f"Cannot replace {target.path}: {error.strerror}.") from error


def _note_undefined(job: Job, journal: Journal) -> None:
    # A block that was done twice has two receipts.
    count = sum({receipt.block: receipt.undefined for receipt in journal.receipts()}.values())
    total = job.evaluation.trace_count * len(job.evaluation.inputs.volume.z[job.evaluation.samples])
    first = next(iter(job.targets.values()))
    if count:
        note(
            f"{first.path.name}: {count:,} of {total:,} samples are undefined, and written as "
            f"{first.null:g}. There an input is undefined, or the inputs give no possible result."
        )
