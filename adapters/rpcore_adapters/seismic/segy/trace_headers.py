"""The 240-byte trace header. A field is named by its first byte, counted from 1 as SEG-Y does."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rpcore.arrays import BoolArray, FloatArray
from rpcore_adapters.seismic.segy.sample_formats import Bytes

Integers: TypeAlias = NDArray[np.int64]

SIZE = 240


class Field(NamedTuple):
    byte: int
    type: str = "i4"


SEQUENCE_IN_LINE, SEQUENCE_IN_FILE = Field(1), Field(5)
CDP, NUMBER_IN_GATHER = Field(21), Field(25)
TRACE_KIND = Field(29, "i2")
OFFSET = Field(37)
COORDINATE_SCALAR = Field(71, "i2")
SOURCE_X, SOURCE_Y = Field(73), Field(77)
DELAY = Field(109, "i2")
SAMPLE_COUNT, SAMPLE_INTERVAL = Field(115, "u2"), Field(117, "u2")
WEIGHTING = Field(169, "i2")
CDP_X, CDP_Y = Field(181), Field(185)
INLINE, CROSSLINE = Field(189), Field(193)
TIME_SCALAR = Field(215, "i2")

# The first bytes of the four-byte fields. All the others have two bytes.
_WIDE = (*range(1, 29, 4), *range(37, 69, 4), *range(73, 89, 4), *range(181, 201, 4))
_WIDE += (205, 219, 225, 233, 237)


@dataclass(frozen=True)
class Headers:
    """The headers of some traces: `raw` is (traces, 240), in the byte order ">" or "<"."""

    raw: Bytes
    order: str = ">"

    def __len__(self) -> int:
        return len(self.raw)

    def __getitem__(self, field: Field) -> Integers:
        return self._column(field).astype(np.int64)

    def __setitem__(self, field: Field, values: ArrayLike) -> None:
        self._column(field)[:] = values

    def _column(self, field: Field) -> Integers:
        first = field.byte - 1
        return self.raw[:, first : first + int(field.type[1])].view(self.order + field.type)[:, 0]

    @property
    def dead(self) -> BoolArray:
        """Which traces are marked as dead or as dummies."""
        kind = self._column(TRACE_KIND)
        return np.asarray((kind == 2) | (kind == 3))

    @property
    def delay(self) -> FloatArray:
        """The time or depth of each trace's first sample."""
        # Before revision 1 the scalar's bytes were free, so only a power of ten is believed.
        scalar, delay = self[TIME_SCALAR], self[DELAY]
        if not scalar.any():
            return delay.astype(float)
        return _scaled(delay, scalar * np.isin(abs(scalar), (10, 100, 1000, 10000)))

    def coordinates(self, fields: tuple[Field, Field]) -> tuple[FloatArray, FloatArray]:
        scalar = self[COORDINATE_SCALAR]
        return _scaled(self[fields[0]], scalar), _scaled(self[fields[1]], scalar)

    def big_endian(self, line_bytes: Iterable[int]) -> Bytes:
        """The bytes in standard order. `line_bytes` are four-byte fields wherever they lie."""
        if self.order == ">":
            return self.raw
        source = np.arange(SIZE) ^ 1
        for byte in (*_WIDE, *line_bytes):
            source[byte - 1 : byte + 3] = np.arange(byte + 2, byte - 2, -1)
        return self.raw[:, source]


def _scaled(values: Integers, scalar: Integers) -> FloatArray:
    """A negative scalar divides, a positive one multiplies, and zero does nothing."""
    return values * np.maximum(scalar, 1) / np.maximum(-scalar, 1)
