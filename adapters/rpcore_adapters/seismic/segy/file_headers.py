"""The text and binary headers that start a SEG-Y file, and the structure that they imply."""

import math
import re
import struct
from dataclasses import dataclass
from typing import BinaryIO, Literal

from rpcore.errors import RpcoreError
from rpcore_adapters.seismic.segy import trace_headers
from rpcore_adapters.seismic.segy.sample_formats import FORMATS

TEXT_SIZE, SIZE = 3200, 3600
MAX_SAMPLES = 65_535
MAX_EXTENDED_HEADERS = 10_000

# Fields of the binary header: the first byte, counted from 1, and the type as `struct` has it.
TRACES_PER_GATHER, AUXILIARY_TRACES = (3213, "h"), (3215, "h")
INTERVAL, SAMPLE_COUNT, FORMAT = (3217, "H"), (3221, "H"), (3225, "h")
FOLD, SORTING, LENGTH_UNIT = (3227, "h"), (3229, "h"), (3255, "h")
METRES, FEET = 1, 2
LENGTH_UNITS: dict[int, Literal["m", "ft"]] = {METRES: "m", FEET: "ft"}
REVISION, MINOR_REVISION = (3501, "B"), (3502, "B")
FIXED_LENGTH, EXTENDED_HEADERS = (3503, "h"), (3505, "h")
# From revision 2.
LONG_SAMPLE_COUNT, EXACT_INTERVAL, BYTE_ORDER = (3269, "i"), (3273, "d"), (3297, "i")
TRACE_COUNT, FIRST_TRACE, TRAILERS = (3513, "Q"), (3521, "Q"), (3529, "i")


@dataclass(frozen=True)
class Structure:
    """Where everything is in a file. Sizes are in bytes, and `head` is the first 3600."""

    head: bytes
    order: str
    format: int
    extended_headers: int
    first_trace: int
    header_size: int
    sample_count: int
    trace_count: int

    @property
    def trace_size(self) -> int:
        return self.header_size + self.sample_count * FORMATS[self.format].size

    @property
    def revision(self) -> int:
        return _revision(self.head, self.order)

    @property
    def exact_interval(self) -> float | None:
        """The sample interval that revision 2 can give as a float, which then overrides."""
        (value,) = struct.unpack_from(self.order + "d", self.head, EXACT_INTERVAL[0] - 1)
        return value if self.revision == 2 and 0 < value < math.inf else None

    def __getitem__(self, field: tuple[int, str]) -> int:
        return _field(self.head, self.order, field)


def read_structure(file: BinaryIO, size: int, name: str) -> Structure:
    """Check that the headers account for every byte of the file, or say why they do not."""
    head = file.read(SIZE)
    if len(head) < SIZE:
        raise RpcoreError(
            f"{name} has {size} bytes, fewer than SEG-Y's {SIZE} bytes of headers. "
            "It is truncated, or it is not SEG-Y."
        )
    order, code = _sample_format(head, name)
    extended = _count_extended(file, _field(head, order, EXTENDED_HEADERS), size, name)
    first, header_size, end = SIZE + TEXT_SIZE * extended, trace_headers.SIZE, size
    samples, stated = _field(head, order, SAMPLE_COUNT), 0
    if _revision(head, order) == 2:
        # Revision 2.1 narrowed the count of extra trace headers from four bytes to two.
        extra = _field(head, order, (3507, "H" if _field(head, order, MINOR_REVISION) else "I"))
        header_size *= 1 + extra
        first = max(first, _field(head, order, FIRST_TRACE))
        end -= TEXT_SIZE * max(_field(head, order, TRAILERS), 0)
        samples = _field(head, order, LONG_SAMPLE_COUNT) or samples
        stated = _field(head, order, TRACE_COUNT)
    if end - first < header_size:
        raise RpcoreError(f"{name} has headers but no traces. Copy or export it again.")

    # Cropping tools leave the trace headers' count stale, so it serves only for want of the other.
    file.seek(first + trace_headers.SAMPLE_COUNT.byte - 1)
    samples = samples or struct.unpack(order + "H", file.read(2))[0]
    if not 0 < samples <= MAX_SAMPLES:
        raise RpcoreError(
            f"{name} states {samples} samples a trace, and 1 to {MAX_SAMPLES} can be read. "
            "Mend bytes 3221-3222, or export it again."
        )
    trace_size = header_size + samples * FORMATS[code].size
    count, left = divmod(end - first, trace_size)
    if left or count < stated:
        raise RpcoreError(
            f"{name} ends {left} bytes into trace {count + 1}, where a trace of {samples} samples "
            f"takes {trace_size}. The file is truncated, its traces differ in length, or its "
            "binary header is wrong. Copy or export it again."
        )
    return Structure(head, order, code, extended, first, header_size, samples, count)


def _field(head: bytes, order: str, field: tuple[int, str]) -> int:
    return int(struct.unpack_from(order + field[1], head, field[0] - 1)[0])


def _revision(head: bytes, order: str) -> int:
    # Little-endian writers disagree on whether the revision is two bytes or one number.
    major, minor = _field(head, order, REVISION), _field(head, order, MINOR_REVISION)
    return major or (minor if order == "<" else 0)


def _sample_format(head: bytes, name: str) -> tuple[str, int]:
    """The byte order and the format. Any valid code is nonsense in the other order."""
    codes = {order: _field(head, order, FORMAT) for order in "><"}
    for order, code in codes.items():
        if code in FORMATS:
            return order, code
    raise RpcoreError(
        f"{name} has the sample format code {codes['>']} at byte 3225, which cannot be read. "
        "If it is SEG-Y, export it again with IBM or IEEE floats."
    )


def _count_extended(file: BinaryIO, stated: int, size: int, name: str) -> int:
    """The number of extended text headers. -1 says that a closing stanza ends them."""
    room = min((size - SIZE) // TEXT_SIZE, MAX_EXTENDED_HEADERS)
    if 0 <= stated <= room:
        return stated
    for count in range(1, room + 1 if stated == -1 else 0):
        record = file.read(TEXT_SIZE)
        for encoding in ("latin-1", "cp037"):
            if re.search(r"\(\(\s*seg\s*:\s*endtext\s*\)\)", record.decode(encoding), re.I):
                return count
    raise RpcoreError(
        f"{name} states {stated} extended text headers at byte 3505, and does not hold them. "
        "It is truncated, or that count is wrong. Copy or export it again."
    )
