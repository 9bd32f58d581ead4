"""Start, resume and publish a job's partial files and journal.

The caller holds the outputs' locks, so no running job owns what an earlier one left behind.
"""

import secrets
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace

from rpcore.errors import RpcoreError, argument, note
from rpcore_adapters.files import cannot_write, check_output, publish, start_partial
from rpcore_adapters.seismic.jobs.evaluation import Evaluation
from rpcore_adapters.seismic.jobs.job import Job
from rpcore_adapters.seismic.jobs.journal import Journal
from rpcore_adapters.seismic.jobs.provenance import fingerprint
from rpcore_adapters.seismic.source import PassingError, VolumeSink


def open_job(
    evaluation: Evaluation, targets: Mapping[str, VolumeSink], *, resume: bool, overwrite: bool
) -> tuple[Job, Journal]:
    """The job that was interrupted, if it is to be resumed, or else a new one."""
    first = next(iter(targets.values())).path
    path, mark = first.with_name(f"{first.name}.resume"), fingerprint(evaluation, targets)
    job = Job(evaluation, targets, secrets.token_hex(4))
    earlier = Journal.find(path)
    if earlier is None and path.exists() and path.stat().st_size:
        raise RpcoreError(
            f"{path} has the name that this job needs for its progress record. Rename it."
        )
    left = job if earlier is None else replace(job, token=earlier.token)
    if earlier is not None and resume:
        if earlier.fingerprint != mark:
            raise RpcoreError(
                f"{first} cannot be resumed: its inputs, parameters or outputs, or the code that "
                "computes it, have changed since it was begun. Leave out "
                f"{argument('resume=True')} to start from the beginning."
            )
        # An output without a partial file is this job's own only if every block of it is right.
        if len(left.unpublished()) == len(targets) or not unwritten(left, earlier):
            _check_free(left.unpublished(), overwrite=overwrite)
            return left, earlier
    _check_free(list(targets.values()), overwrite=overwrite)
    if earlier is not None:
        _discard(left, earlier)
    if resume:
        note(
            f"There is no unfinished job for {first.name} to resume, so it starts from the "
            "beginning."
        )
    return job, Journal(path, mark, job.token)


@contextmanager
def working(job: Job, journal: Journal) -> Iterator[Sequence[int]]:
    """The blocks to compute. The working files stay only after a failure that may not recur."""
    keep = False
    try:
        yield _begin(job, journal)
    except BaseException as error:
        refused = isinstance(error, RpcoreError) and not isinstance(error, PassingError)
        keep = not refused and journal.path.is_file() and any(journal.receipts())
        again = f"Run it again with {argument('resume=True')} to continue."
        advice = f"The job is unfinished, and its blocks so far are kept. {again}"
        if isinstance(error, OSError):
            failure = cannot_write(error, *(target.path for target in job.targets.values()))
            raise RpcoreError(f"{failure} {advice}" if keep else failure) from error
        if keep:
            note(advice)
        raise
    finally:
        if not keep:
            _discard(job, journal)


def unwritten(job: Job, journal: Journal) -> list[int]:
    """The blocks that have no receipt, or that are not on the disk as their receipt says."""
    written = {r.block for r in journal.receipts() if r.checksum == job.checksum_on_disk(r.block)}
    return [block for block in range(job.block_count) if block not in written]


def finish(job: Job, journal: Journal, *, overwrite: bool) -> None:
    """Give the outputs their headers and their final names."""
    job.evaluation.inputs.check_unchanged()
    waiting = job.unpublished()
    if len(waiting) < len(job.targets) and unwritten(job, journal):
        raise RpcoreError("A partial file was removed while the job ran. Run it again.")
    try:
        _check_free(waiting, overwrite=overwrite)
    except RpcoreError as error:  # a file that took the name meanwhile can be moved away
        raise PassingError(str(error)) from None
    # The headers go in last, so that no reader takes an unfinished file for SEG-Y.
    zeros = {receipt.zeros for receipt in journal.receipts()}
    for bit, target in enumerate(job.targets.values()):
        if job.partial(target).is_file():
            with job.partial(target).open("r+b") as file:
                file.write(target.head(zero_is_data=any(bits >> bit & 1 for bits in zeros)))
    for target in waiting:
        try:
            publish(job.partial(target), target.path)
        except OSError as error:  # as when Windows has the old file open in a viewer
            raise PassingError(f"Cannot replace {target.path}: {error.strerror}.") from error


def _begin(job: Job, journal: Journal) -> Sequence[int]:
    if Journal.find(journal.path) == journal:
        blocks = unwritten(job, journal)
        note(f"Resuming: {job.block_count - len(blocks)} of {job.block_count} blocks are done.")
        return blocks
    _check_room(job)
    journal.start()
    for target in job.targets.values():
        start_partial(job.partial(target), target.path)
    return range(job.block_count)


def _check_free(targets: Sequence[VolumeSink], *, overwrite: bool) -> None:
    for target in targets:
        check_output(target.path, overwrite=overwrite)


def _check_room(job: Job) -> None:
    folders = [job.partial(target).parent for target in job.targets.values()]
    disks = [folder.stat().st_dev for folder in folders]
    for target, folder, disk in zip(job.targets.values(), folders, disks, strict=True):
        needed = disks.count(disk) * target.offset_of(job.evaluation.trace_count)
        usage = shutil.disk_usage(folder)
        if usage.total and needed > usage.free:  # some network mounts report no size at all
            raise RpcoreError(
                f"The output needs {needed / 1e6:,.0f} MB and {folder} has {usage.free / 1e6:,.0f} "
                "MB free. Make space, or write elsewhere. Nothing was replaced."
            )


def _discard(job: Job, journal: Journal) -> None:
    for target in job.unpublished():
        job.partial(target).unlink()
    if Journal.find(journal.path) in (journal, None):  # a full disk can leave it empty
        journal.path.unlink(missing_ok=True)
