"""Run a job's blocks on threads, or on the workers of a Dask scheduler."""

from __future__ import annotations

import logging
import os
import pickle
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager
from itertools import islice
from typing import TypeAlias

from rpcore.arrays import reuse_freed_memory
from rpcore.errors import RpcoreError, argument, note
from rpcore_adapters.seismic.jobs.job import Job, Receipt
from rpcore_adapters.seismic.jobs.provenance import code_stamp
from rpcore_adapters.seismic.source import PassingError

Finished: TypeAlias = Generator[Receipt, None, None]

# Beyond this many threads the interpreter's lock and the disk leave nothing to gain.
_MOST_THREADS = 8
_MOST_BLOCKS_A_TASK = 32
_TASKS_A_THREAD = 4
_CONNECT_SECONDS = 10


def on_threads(job: Job, blocks: Sequence[int], threads: int | None) -> Finished:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    threads = threads or min(cores or 1, _MOST_THREADS)
    reuse_freed_memory()
    waiting: deque[Future[Receipt]] = deque()
    pool = ThreadPoolExecutor(threads)
    try:
        # Results are taken in order, so the fault that is reported is the first in the file.
        for block in blocks:
            waiting.append(pool.submit(job.run, block))
            if len(waiting) > _TASKS_A_THREAD * threads:
                yield waiting.popleft().result()
        for future in waiting:
            yield future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def on_cluster(job: Job, blocks: Sequence[int], address: str) -> Finished:
    """The workers read and write the files themselves; only receipts come back."""
    try:
        from distributed import Client, KilledWorker, as_completed
        from distributed.comm.core import CommClosedError
        from distributed.protocol.pickle import dumps
    except ImportError:
        raise RpcoreError(
            f"{argument('scheduler')} needs Dask: pip install 'dask[distributed]'."
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise PassingError(f"Cannot reach a Dask scheduler at {address}: {error}.") from error

    with _silenced("distributed.client"), client:
        if not (threads := sum(client.nthreads().values())):
            note(f"The scheduler at {address} has no workers yet. Waiting for them.")
        ahead = _TASKS_A_THREAD * max(threads, 16)
        size = min(len(blocks) // ahead + 1, _MOST_BLOCKS_A_TASK)
        batches = (list(blocks[at : at + size]) for at in range(0, len(blocks), size))
        # As a task, unlike scattered data, the job can be made again if its worker dies.
        shared = client.submit(pickle.loads, dumps(job), pure=False)
        code = code_stamp(job.evaluation)
        tasks = (client.submit(_run_batch, shared, batch, code, pure=False) for batch in batches)
        running = as_completed(list(islice(tasks, ahead)), loop=client.loop)
        try:
            for task in running:
                yield from task.result()
                running.update(list(islice(tasks, 1)))
        except (KilledWorker, CancelledError, CommClosedError) as error:
            raise PassingError(f"The cluster at {address} could not finish: {error}") from error
        except (PassingError, ImportError, FileNotFoundError) as error:
            raise PassingError(
                f"A worker of {address} failed: {str(error).rstrip('.')}. Every worker needs "
                "the same rpcore and plugins, and the files under the same paths."
            ) from error


@contextmanager
def _silenced(name: str) -> Iterator[None]:
    """Dask logs a traceback on losing its scheduler, which our own message covers."""
    logger = logging.getLogger(name)
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)


def _run_batch(job: Job, blocks: list[int], code: tuple[str, ...]) -> list[Receipt]:
    attribute = job.evaluation.recipe.attribute
    if code_stamp(job.evaluation) != code:
        raise PassingError(f"it runs another version of rpcore or of {attribute.name}")
    reuse_freed_memory()
    return [job.run(block) for block in blocks]
