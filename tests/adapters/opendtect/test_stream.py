"""Reading the host's stream from a real pipe, whichever header it begins with."""

import io
import os
import struct
import threading
import time
import tracemalloc
from contextlib import contextmanager, suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rpcore import RpcoreError
from rpcore_adapters.opendtect.host.stream import Stream


def header_bytes(size, inputs=1, nr_z=500, traces=(1, 1, 1), outputs=1):
    fields = traces[0], inputs, outputs, *traces[1:], 0.004, 25, 25, 1000, 1e6, nr_z
    return struct.pack("=5i5fi", *fields)[:size]


def request_bytes(data, first=0, crossline=300):
    return struct.pack("=4i", data.shape[-1], first, 100, crossline) + data.tobytes()


@contextmanager
def piped():
    reading, writing = os.pipe()
    with io.FileIO(reading, "r") as source, io.FileIO(writing, "w") as host:
        yield Stream(source, io.BytesIO()), host


def received(stream, size=None):
    header = stream.read_header(size)
    return ((samples, first, bytes(data)) for samples, first, data in stream.requests(header))


@given(
    size=st.sampled_from([40, 44]),
    inputs=st.integers(1, 3),
    samples=st.integers(1, 60),
    nr_z=st.integers(1, 70),
    first=st.integers(-3, 70),
    top=st.sampled_from([0.0, -0.0, 7000.0, -1e-9]),
    waits=st.booleans(),
)
def test_the_header_size_is_told_from_the_first_request(
    size, inputs, samples, nr_z, first, top, waits
):
    data = np.full((inputs, samples), top, np.float32)
    request, expected = request_bytes(data, first), (samples, first, data.tobytes())
    with piped() as (stream, host), pytest.MonkeyPatch.context() as patch:
        patch.setattr("rpcore_adapters.opendtect.host.stream._A_WHILE", 0.01)
        host.write(header_bytes(size, inputs, nr_z) + request * (1 if waits else 2))
        requests = received(stream)
        assert next(requests) == expected
        host.write(request * waits)
        assert next(requests) == expected


@pytest.mark.parametrize(
    ("size", "nr_z", "first", "top", "crossline", "pause_at"),
    [
        (44, 20, 0, 1.0, 300, 56 + 4 * 20),  # a pause just where an old request would end
        (40, 0, 10, 0.0, 300, 60 + 4 * 10),  # and where a new one would
        (40, 0, 10, 1e-44, 300, 0),  # a first sample that reads as a line number
        (44, 20, 0, 1.0, 0, 0),  # a crossline that reads as a sample
        (44, -7, 0, 1.0, 0, 0),  # a Z count that was never filled in
    ],
)
def test_misleading_first_requests(size, nr_z, first, top, crossline, pause_at):
    data = np.array([[top] + [1.0] * 29], np.float32)
    message = header_bytes(size, nr_z=nr_z) + request_bytes(data, first, crossline)
    with piped() as (stream, host):
        host.write(message[:pause_at])
        rest = threading.Thread(target=lambda: (time.sleep(0.1), host.write(message[pause_at:])))
        rest.start()
        assert next(received(stream)) == (30, first, data.tobytes())
        rest.join()


def test_requests_of_any_length_follow_one_another():
    arrays = [np.arange(n, dtype=np.float32)[None] for n in (3, 100_000, 1, 20_000)]
    source = io.BytesIO(header_bytes(44) + b"".join(map(request_bytes, arrays)))
    found = [data for _, _, data in received(Stream(source, io.BytesIO()), 44)]
    assert found == [array.tobytes() for array in arrays]


@pytest.mark.parametrize(
    "fields",
    [{"inputs": 2**30}, {"outputs": 0}, {"traces": (9, 1, 1)}, {"traces": (9, -3, -3)}],
)
def test_an_impossible_header_is_refused(fields):
    with pytest.raises(RpcoreError, match="stored cubes"):
        Stream(io.BytesIO(header_bytes(44, **fields)), io.BytesIO()).read_header(None)


def test_a_request_takes_no_memory_for_data_that_never_come():
    source = io.BytesIO(header_bytes(44, inputs=100) + struct.pack("=4i", 1_000_000, 0, 1, 1))
    tracemalloc.start()
    with pytest.raises(RpcoreError, match="middle of a request"):
        list(received(Stream(source, io.BytesIO()), 44))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1e6


@given(st.binary(max_size=200))
def test_noise_after_a_header_is_read_or_refused_and_never_overread(noise):
    stream = Stream(io.BytesIO(header_bytes(40) + noise), io.BytesIO())
    header = stream.read_header(None)
    with suppress(RpcoreError):
        sizes = [16 + len(data) for _, _, data in stream.requests(header)] if header else []
        assert sum(sizes) <= len(noise)
