"""The text and binary headers that start a SEG-Y file, and the structure that they imply."""

import re
import struct
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import BinaryIO, Literal

from rpcore.errors import RpcoreError, argument, note
from rpcore_adapters.seismic.segy import trace_headers
from rpcore_adapters.seismic.segy.sample_formats import FORMATS

TEXT_SIZE, SIZE = 3200, 3600
MAX_SAMPLES = 65_535
MAX_EXTENDED_HEADERS = 10_000
# Counts beyond these are taken for junk, such as blanks, in fields that were once unassigned.
_MOST_EXTRA_HEADERS, _MOST_TRAILERS, _MOST_TRACES = 100, 1000, 1 << 40
_SWAPPED_IN_PAIRS = bytes([2, 1, 4, 3])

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
# Revision 2.1 narrowed the count of extra trace headers from four bytes to two.
EXTRA_HEADERS_2_0, EXTRA_HEADERS_2_1 = (3507, "I"), (3507, "H")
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
    trace_count: int = 0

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
        is_blank = len(set(self.head[EXACT_INTERVAL[0] - 1 :][:8])) == 1
        return value if self.revision == 2 and 1e-3 < value < 1e8 and not is_blank else None

    def __getitem__(self, field: tuple[int, str]) -> int:
        return _field(self.head, self.order, field)


def read_structure(file: BinaryIO, size: int, name: str, code: int | None = None) -> Structure:
    """Check that the headers account for every byte of the file, or say why they do not.

    `code` is the sample format, if the user states it.
    """
    head = file.read(SIZE)
    if len(head) < SIZE:
        raise RpcoreError(
            f"{name} has {size} bytes, fewer than SEG-Y's {SIZE} bytes of headers. "
            "It is truncated, or it is not SEG-Y."
        )
    if head.startswith(_SWAPPED_IN_PAIRS, BYTE_ORDER[0] - 1):
        raise RpcoreError(
            f"{name} has its bytes swapped in pairs, as byte 3297 says, and rpcore cannot read "
            "that. Export it again in big-endian or little-endian order."
        )
    orders = [order for order in "><" if _field(head, order, FORMAT) in FORMATS]
    if not orders and code is None:
        raise RpcoreError(
            f"{name} has the sample format code {_field(head, '>', FORMAT)} at byte 3225, which "
            "cannot be read. If it is SEG-Y, export it again with IBM or IEEE floats, or state "
            f"its format with {argument('Layout.sample_format')}."
        )
    # Any valid code is nonsense in the other byte order. Without one, the file's size must tell.
    if not orders and code is not None:
        with suppress(RpcoreError):
            return _Measuring(file, size, name).structure(head, ">", code)
        with suppress(RpcoreError):
            return _Measuring(file, size, name).structure(head, "<", code)
    order = orders[0] if orders else ">"
    return _Measuring(file, size, name).structure(head, order, code or _field(head, order, FORMAT))


@dataclass(frozen=True)
class _Measuring:
    """Finds where the traces lie, from counts that may be junk and the size that they must fit."""

    file: BinaryIO
    size: int
    name: str

    def structure(self, head: bytes, order: str, code: int) -> Structure:
        stated, trailers, count = self._as_stated(head, order, code)
        if trailers < 0 and count:
            after = self.size - stated.first_trace - count * stated.trace_size
            trailers = max(after // TEXT_SIZE, 0)
        found = self._fitted(stated, max(trailers, 0), count)
        if found and self._is_confirmed(found):
            return self._within_limit(found)
        for other, other_trailers, byte in self._alternatives(stated, trailers):
            if (fit := self._fitted(other, other_trailers, count)) and self._is_confirmed(fit):
                if byte:
                    note(
                        f"The count at byte {byte} of {self.name} does not fit the file, so it is "
                        "taken from its traces."
                    )
                return self._within_limit(fit)
        if found:  # the trace headers' own counts are missing or stale
            return self._within_limit(found)
        raise RpcoreError(self._misfit(stated, trailers))

    def _as_stated(self, head: bytes, order: str, code: int) -> tuple[Structure, int, int]:
        """The structure, the trailers and the traces that the header states, less plain junk."""
        extended = _count_extended(self.file, _field(head, order, EXTENDED_HEADERS), self.size)
        first, samples = SIZE + TEXT_SIZE * (extended or 0), _field(head, order, SAMPLE_COUNT)
        stated = Structure(head, order, code, extended or 0, first, trace_headers.SIZE, samples)
        # Cropping tools leave the trace headers' count stale, so it serves only as a last resort.
        stated = replace(stated, sample_count=samples or self._length_at(stated, 0))
        if extended is None and not (
            (fit := self._fitted(stated, 0, 0)) and self._is_confirmed(fit)
        ):
            raise RpcoreError(
                f"{self.name} states {stated[EXTENDED_HEADERS]} extended text headers at byte "
                "3505, and does not hold them. It is truncated, or that count is wrong. Copy or "
                "export it again."
            )
        if stated.revision != 2:
            return stated, 0, 0
        limits = {
            EXTRA_HEADERS_2_1 if stated[MINOR_REVISION] else EXTRA_HEADERS_2_0: _MOST_EXTRA_HEADERS,
            FIRST_TRACE: self.size,
            TRAILERS: _MOST_TRAILERS,
            LONG_SAMPLE_COUNT: self.size,
            TRACE_COUNT: _MOST_TRACES,
        }
        junk = [field for field, limit in limits.items() if not -1 <= stated[field] <= limit]
        if junk:
            listed = ", ".join(str(byte) for byte, _ in sorted(junk))
            note(f"{self.name} has impossible counts at byte {listed}, which are ignored.")
        extra, start, trailers, samples, count = (0 if f in junk else stated[f] for f in limits)
        stated = replace(
            stated, first_trace=max(first, start), header_size=trace_headers.SIZE * (1 + extra)
        )
        samples = max(samples, 0) or stated[SAMPLE_COUNT] or self._length_at(stated, 0)
        return replace(stated, sample_count=samples), trailers, count

    def _alternatives(
        self, stated: Structure, trailers: int
    ) -> Iterator[tuple[Structure, int, int | None]]:
        """Structures with one count changed, each with its trailers and the byte of that count."""
        if trailers < 0:  # the standard's way to say that their number is unknown
            yield from ((stated, number, None) for number in range(_MOST_TRAILERS))
        trailers = max(trailers, 0)
        yield replace(stated, extended_headers=0, first_trace=SIZE), trailers, EXTENDED_HEADERS[0]
        if stated.revision == 2:
            for extra in (stated[EXTRA_HEADERS_2_1], stated[EXTRA_HEADERS_2_0], 0):
                if extra <= _MOST_EXTRA_HEADERS:
                    size = trace_headers.SIZE * (1 + extra)
                    yield replace(stated, header_size=size), trailers, EXTRA_HEADERS_2_0[0]
            yield replace(stated, sample_count=stated[SAMPLE_COUNT]), trailers, LONG_SAMPLE_COUNT[0]
            yield stated, 0, TRAILERS[0]

    def _fitted(self, structure: Structure, trailers: int, least: int) -> Structure | None:
        room = self.size - TEXT_SIZE * trailers - structure.first_trace
        count, left = divmod(room, structure.trace_size)
        if left or count < max(least, 1) or not structure.sample_count:
            return None
        return replace(structure, trace_count=count)

    def _is_confirmed(self, structure: Structure) -> bool:
        """Whether trace headers lie where they should, as their counts of samples show."""
        last = structure.trace_count - 1
        lengths = {self._length_at(structure, trace) for trace in (0, min(1, last), last)}
        return lengths == {structure.sample_count}

    def _length_at(self, structure: Structure, trace: int) -> int:
        start = structure.first_trace + trace * structure.trace_size
        self.file.seek(start + trace_headers.SAMPLE_COUNT.byte - 1)
        return int.from_bytes(self.file.read(2), "big" if structure.order == ">" else "little")

    def _within_limit(self, structure: Structure) -> Structure:
        if not 0 < structure.sample_count <= MAX_SAMPLES:
            raise RpcoreError(
                f"{self.name} states {structure.sample_count} samples per trace, but only 1 to "
                f"{MAX_SAMPLES} can be read. Correct bytes 3221-3222, or export it again."
            )
        return structure

    def _misfit(self, stated: Structure, trailers: int) -> str:
        room = self.size - TEXT_SIZE * max(trailers, 0) - stated.first_trace
        if room < stated.header_size:
            return f"{self.name} has headers but no traces. Copy or export it again."
        count, left = divmod(room, self._within_limit(stated).trace_size)
        return (
            f"{self.name} ends {left} bytes into trace {count + 1}, where a trace of "
            f"{stated.sample_count} samples in the format {FORMATS[stated.format].name} takes "
            f"{stated.trace_size}. The file is truncated, its traces differ in length, or its "
            "binary header is wrong. Copy or export it again, or state its format with "
            f"{argument('Layout.sample_format')}."
        )


def _field(head: bytes, order: str, field: tuple[int, str]) -> int:
    return int(struct.unpack_from(order + field[1], head, field[0] - 1)[0])


def _revision(head: bytes, order: str) -> int:
    # Little-endian writers disagree on whether the revision is two bytes or one number.
    major, minor = _field(head, order, REVISION), _field(head, order, MINOR_REVISION)
    return major or (minor if order == "<" else 0)


def _count_extended(file: BinaryIO, stated: int, size: int) -> int | None:
    """The number of extended text headers, if they can be there. -1 awaits a closing stanza."""
    room = min((size - SIZE) // TEXT_SIZE, MAX_EXTENDED_HEADERS)
    if 0 <= stated <= room:
        return stated
    file.seek(SIZE)
    for count in range(1, room + 1 if stated == -1 else 0):
        record = file.read(TEXT_SIZE)
        for encoding in ("latin-1", "cp037"):
            if re.search(r"\(\(\s*seg\s*:\s*endtext\s*\)\)", record.decode(encoding), re.I):
                return count
    return None
