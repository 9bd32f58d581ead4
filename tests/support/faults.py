"""Faults of the machine, made to order."""

from contextlib import contextmanager

import pytest


@contextmanager
def full_disk(size):
    """No file that this process writes can grow past `size` bytes, as under `ulimit -f`."""
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
