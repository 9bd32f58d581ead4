"""Running a job's blocks: on threads, or on the workers of a Dask scheduler."""

from __future__ import annotations

import os
import pickle
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from itertools import islice
from typing import TypeAlias

from rpcore.errors import RpcoreError, note
from rpcore_adapters.seismic.job import Job

# Each block with its checksum, as it is finished.
Finished: TypeAlias = Generator[tuple[int, int], None, None]

# Beyond this many threads the interpreter's lock and the disk leave nothing to gain.
_MOST_THREADS = 8
_MOST_BLOCKS_A_TASK = 32
_TASKS_A_THREAD = 4
_CONNECT_SECONDS = 10


class ClusterError(RpcoreError):
    """The cluster failed and the job did not, so what was written is worth keeping."""


def on_threads(job: Job, blocks: Sequence[int], threads: int | None) -> Finished:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    threads = threads or min(cores or 1, _MOST_THREADS)
    waiting: deque[tuple[int, Future[int]]] = deque()
    pool = ThreadPoolExecutor(threads)
    try:
        # Results are taken in order, so the fault that is reported is the first in the file.
        for block in blocks:
            waiting.append((block, pool.submit(job.run, block)))
            if len(waiting) > _TASKS_A_THREAD * threads:
                oldest, future = waiting.popleft()
                yield oldest, future.result()
        for block, future in waiting:
            yield block, future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def on_cluster(job: Job, blocks: Sequence[int], address: str) -> Finished:
    """The workers read and write the files themselves; only checksums come back."""
    try:
        import cloudpickle
        from distributed import Client, KilledWorker, as_completed
    except ImportError:
        raise RpcoreError('--scheduler needs Dask: pip install "rpcore[cluster]".') from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ClusterError(f"Cannot reach a Dask scheduler at {address}: {error}.") from error

    with client:
        if not (threads := sum(client.nthreads().values())):
            note(f"The scheduler at {address} has no workers yet. Waiting for them.")
        ahead = _TASKS_A_THREAD * max(threads, 16)
        size = min(len(blocks) // ahead + 1, _MOST_BLOCKS_A_TASK)
        batches = (list(blocks[at : at + size]) for at in range(0, len(blocks), size))
        # As a task, unlike scattered data, the job can be made again if its worker dies.
        shared = client.submit(pickle.loads, cloudpickle.dumps(job), pure=False)
        tasks = (client.submit(_run_batch, shared, batch, pure=False) for batch in batches)
        running = as_completed(list(islice(tasks, ahead)), loop=client.loop)
        try:
            for task in running:
                yield from task.result()
                running.update(list(islice(tasks, 1)))
        except (KilledWorker, CancelledError, ImportError, FileNotFoundError) as error:
            raise ClusterError(
                f"The cluster at {address} could not finish: {error}. Its workers need rpcore, "
                "the same plugins, and the files under the same paths."
            ) from error


def _run_batch(job: Job, blocks: list[int]) -> list[tuple[int, int]]:
    return [(block, job.run(block)) for block in blocks]
