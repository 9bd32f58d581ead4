"""The host's binary stream: one header, then requests, each of which must be answered in full.

Nothing here needs numpy, so that a script can still refuse requests when numpy is broken.
"""

from __future__ import annotations

import io
import os
import struct
import sys
import threading
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import NamedTuple

from rpcore.errors import RpcoreError

MAX_SAMPLES = 1_000_000
MAX_TRACES = 201 * 201
MAX_CHANNELS = 1000  # inputs, or outputs
MAX_MESSAGE_BYTES = 1 << 29

HEADER_SIZES = OLD, NEW = 40, 44  # the plugin's release 7.0.9 added a field
_HEADER, _REQUEST = struct.Struct("=5i5f"), struct.Struct("=4i")
# Read as an integer, any float32 sample but zero is above this. No line number is.
_LARGEST_LINE_NUMBER = 200_000_000
# Seconds to wait for bytes that are unlikely to come, that may come, and that are expected.
_BRIEFLY, _A_WHILE, _LONG = 0.02, 0.5, 3.0


class Header(NamedTuple):
    """What the host sends once. `z_step` is in seconds if `z_factor` is 1000, and else in depth."""

    traces: int
    inputs: int
    outputs: int
    inlines: int
    crosslines: int
    z_step: float
    inline_distance: float
    crossline_distance: float
    z_factor: float
    dip_factor: float

    def request_bytes(self, samples: int) -> int | None:
        """The size of a request of that many samples, or None if that is beyond the limits."""
        size = _REQUEST.size + 4 * self.inputs * self.traces * samples
        within = max(size, 4 * self.outputs * samples) <= MAX_MESSAGE_BYTES
        return size if within and 1 <= samples <= MAX_SAMPLES else None


class Stream:
    """Both directions of the conversation with the host."""

    def __init__(self, source: io.RawIOBase, sink: io.RawIOBase) -> None:
        self._source, self._sink = source, sink
        self._buffer = memoryview(bytearray(1 << 16))
        self._held = 0
        self._late: SimpleQueue[bytes | None] | None = None  # the byte that a thread waits for

    @classmethod
    def from_standard_streams(cls) -> Stream:
        """Take stdin and stdout out of reach of print, of C libraries and of child processes."""
        source, sink = os.dup(0), os.dup(1)
        if sys.platform == "win32":
            import msvcrt

            msvcrt.setmode(source, os.O_BINARY)
            msvcrt.setmode(sink, os.O_BINARY)
        with Path(os.devnull).open("rb") as nothing:
            os.dup2(nothing.fileno(), 0)
        os.dup2(2, 1)
        sys.stdout = sys.stderr
        return cls(io.FileIO(source, "r"), io.FileIO(sink, "w"))

    def read_header(self, size: int | None, hint: int | None = None) -> Header | None:
        """The header, or None if the host asks for nothing. A `size` of None is worked out."""
        if not self._fill(OLD):
            return None
        header = Header(*_HEADER.unpack_from(self._buffer))
        if not (
            1 <= header.traces == header.inlines * header.crosslines <= MAX_TRACES
            and header.inlines > 0
            and header.traces % 2 == 1
            and 1 <= header.inputs <= MAX_CHANNELS
            and 1 <= header.outputs <= MAX_CHANNELS
        ):
            raise RpcoreError(
                f"OpendTect's header is impossible or beyond the limits: {header.inputs} inputs, "
                f"{header.outputs} outputs and {header.traces} traces. Take the inputs from "
                "stored cubes, and not from another external attribute."
            )
        size = size or self._header_size(header, hint)
        if not self._fill(size):
            return None
        self._drop(size)
        return header

    def requests(self, header: Header) -> Iterator[tuple[int, int, memoryview]]:
        """The sample count, first index and data of each request. The data last until the next."""
        request_bytes = lru_cache(header.request_bytes)
        while self._fill(_REQUEST.size):
            samples, first, _, _ = _REQUEST.unpack_from(self._buffer)
            size = request_bytes(samples)
            if size is None:
                raise RpcoreError(
                    f"A request for {samples} samples of {header.inputs * header.traces} traces "
                    "is impossible or beyond the limits. If you did not ask for that, the header "
                    "was misread: install the scripts again with the other header size (40 or 44 "
                    "bytes)."
                )
            if not self._fill(size):
                raise RpcoreError("OpendTect stopped in the middle of a request.")
            yield samples, first, self._buffer[_REQUEST.size : size]
            self._drop(size)

    def write(self, reply: memoryview) -> None:
        while reply:
            reply = reply[self._sink.write(reply) or 0 :]

    def _header_size(self, header: Header, hint: int | None) -> int:
        """Tell the two sizes apart by the first request, which the host sends and then waits.

        Byte offset   40        44        48       52          56
        old           samples   first     inline   crossline   first sample
        new           Z count   samples   first    inline      crossline
        """
        if not self._fill(60):
            return OLD
        at_40, at_44, _, _, at_56 = struct.unpack_from("=5i", self._buffer, OLD)
        old, new = header.request_bytes(at_40), header.request_bytes(at_44)
        if new is None or (old is not None and abs(at_56) > _LARGEST_LINE_NUMBER):
            return OLD
        if old is None:
            return NEW
        likely = NEW if at_56 else hint
        if OLD + old == NEW + new:
            return likely or OLD  # a first sample of zero is commoner than a crossline 0
        # The number of bytes decides. To wait for the larger total outright could be for ever.
        (total, shorter), (_, longer) = sorted([(OLD + old, OLD), (NEW + new, NEW)])
        patience = {shorter: _BRIEFLY, None: _A_WHILE, longer: _LONG}[likely]
        if not (self._fill(total) and self._more_than(total, patience) and self._fill(total + 4)):
            return shorter
        (following,) = struct.unpack_from("=i", self._buffer, total)
        is_next_request = likely != longer and header.request_bytes(following) is not None
        return shorter if is_next_request else longer

    def _more_than(self, size: int, patience: float) -> bool:
        """Whether more bytes arrive in time. A thread waits, as Windows cannot select on a pipe."""
        if self._held > size:
            return True
        late = self._late = SimpleQueue()
        threading.Thread(target=lambda: late.put(self._source.read(1)), daemon=True).start()
        try:
            byte = late.get(timeout=patience)
        except Empty:
            return False
        late.put(byte)
        return bool(byte)

    def _fill(self, size: int) -> bool:
        """Hold at least `size` bytes. False if the stream ends first."""
        while self._held < size:
            # Memory grows only with what has really arrived, whatever size a request claims.
            if self._held == len(self._buffer):
                self._buffer = memoryview(bytearray(self._buffer) * 2)
            source: io.RawIOBase | io.BytesIO = self._source
            if self._late is not None:
                source, self._late = io.BytesIO(self._late.get() or b""), None
            count = source.readinto(self._buffer[self._held :])
            if not count:
                return False
            self._held += count
        return True

    def _drop(self, size: int) -> None:
        self._held -= size
        if self._held:
            self._buffer[: self._held] = self._buffer[size : size + self._held]
