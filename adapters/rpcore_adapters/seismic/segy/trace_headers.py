"""The 240-byte trace header. A field is named by its first byte, counted from 1 as SEG-Y does."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from rpcore.arrays import BoolArray, FloatArray
from rpcore_adapters.seismic.segy.sample_formats import IBM, IEEE, decode
from rpcore_adapters.seismic.source import Bytes, Integers

NumberFormat: TypeAlias = Literal["integer", "ieee", "ibm"]

SIZE = 240
# Trace kinds (byte 29). After dead and dummy traces come the auxiliary ones, which record the
# time break, uphole, sweep, timing, water break and source signatures.
DEAD, DUMMY, LAST_AUXILIARY = 2, 3, 10
# A float coordinate is taken as it is, unless it is beyond this and so needs the scalar.
_LARGEST_UNSCALED = 2e7


class HeaderField(NamedTuple):
    byte: int
    type: str = "i4"


SEQUENCE_IN_LINE, SEQUENCE_IN_FILE = HeaderField(1), HeaderField(5)
CDP, NUMBER_IN_GATHER = HeaderField(21), HeaderField(25)
TRACE_KIND = HeaderField(29, "i2")
OFFSET = HeaderField(37)
COORDINATE_SCALAR = HeaderField(71, "i2")
SOURCE_X, SOURCE_Y = HeaderField(73), HeaderField(77)
COORDINATE_KIND = HeaderField(89, "i2")
LAG, DELAY = HeaderField(105, "i2"), HeaderField(109, "i2")
SAMPLE_COUNT, SAMPLE_INTERVAL = HeaderField(115, "u2"), HeaderField(117, "u2")
WEIGHTING = HeaderField(169, "i2")
CDP_X, CDP_Y = HeaderField(181), HeaderField(185)
INLINE, CROSSLINE = HeaderField(189), HeaderField(193)
TIME_SCALAR = HeaderField(215, "i2")

# The first bytes of the four-byte fields. All the others have two bytes.
_WIDE = (*range(1, 29, 4), *range(37, 69, 4), *range(73, 89, 4), *range(181, 201, 4))
_WIDE += (205, 219, 225, 233, 237)


@dataclass(frozen=True)
class Headers:
    """The headers of some traces: `raw` is (traces, 240), in the byte order ">" or "<".

    Traces of the kinds from `DEAD` to `last_dead_kind` hold no seismic.
    """

    raw: Bytes
    order: str = ">"
    last_dead_kind: int = LAST_AUXILIARY

    def __len__(self) -> int:
        return len(self.raw)

    def __getitem__(self, field: HeaderField) -> Integers:
        return self._column(field).astype(np.int64)

    def __setitem__(self, field: HeaderField, values: ArrayLike) -> None:
        self._column(field)[:] = values

    def _column(self, field: HeaderField) -> Integers:
        first = field.byte - 1
        return self.raw[:, first : first + int(field.type[1])].view(self.order + field.type)[:, 0]

    @property
    def dead(self) -> BoolArray:
        """Which traces are marked as dead, as dummies or as auxiliary."""
        kind = self._column(TRACE_KIND)
        return np.asarray((kind >= DEAD) & (kind <= self.last_dead_kind))

    @property
    def time_scalar(self) -> Integers:
        # Before revision 1 the scalar's bytes were free, so only a power of ten is believed.
        scalar = self[TIME_SCALAR]
        size = abs(scalar)
        return np.where((size == 10) | (size == 100) | (size == 1000) | (size == 10000), scalar, 0)

    @property
    def delay(self) -> FloatArray:
        """The time or depth of each trace's first sample."""
        return _scaled(self[DELAY], self.time_scalar)

    @property
    def lag(self) -> FloatArray:
        """Lag time A, in which some programs give the first sample's time, with either sign."""
        return _scaled(self[LAG], self.time_scalar)

    def coordinates(
        self,
        fields: tuple[HeaderField, HeaderField],
        form: NumberFormat = "integer",
        stated_scalar: int | None = None,
    ) -> tuple[FloatArray, FloatArray]:
        scalar = np.full(len(self), stated_scalar) if stated_scalar else self[COORDINATE_SCALAR]
        if form == "integer":
            return _scaled(self[fields[0]], scalar), _scaled(self[fields[1]], scalar)
        raw = np.hstack([self.raw[:, field.byte - 1 : field.byte + 3] for field in fields])
        with np.errstate(invalid="ignore"):
            xy = decode(raw, IBM if form == "ibm" else IEEE, self.order).astype(float)
        x, y = _scaled(xy.T, np.minimum(scalar, 0) * (np.abs(xy) > _LARGEST_UNSCALED).any(axis=1))
        return x, y

    def big_endian(self, line_bytes: Iterable[int]) -> Bytes:
        """The bytes in standard order. `line_bytes` are four-byte fields wherever they lie."""
        if self.order == ">":
            return self.raw
        source = np.arange(SIZE) ^ 1
        for byte in (*_WIDE, *line_bytes):
            source[byte - 1 : byte + 3] = np.arange(byte + 2, byte - 2, -1)
        return self.raw[:, source]


def _scaled(values: Integers | FloatArray, scalar: Integers) -> FloatArray:
    """A negative scalar divides, a positive one multiplies, and zero does nothing."""
    return values * np.maximum(scalar, 1) / np.maximum(-scalar, 1)
