"""What a user can state about a volume when its headers are missing or wrong."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

from rpcore.errors import RpcoreError, argument
from rpcore_adapters.seismic.segy import trace_headers
from rpcore_adapters.seismic.segy.sample_formats import FORMAT_CODES
from rpcore_adapters.seismic.segy.trace_headers import NumberFormat
from rpcore_adapters.seismic.source import TimeOrDepth


@dataclass(frozen=True, kw_only=True)
class Layout:
    """Corrections to a volume's headers. Anything left as None is read from the file.

    Parameters
    ----------
    inline_byte, crossline_byte, x_byte, y_byte : int, optional
        Where these four-byte fields start in a SEG-Y trace header, counted from 1.
    xy_format : {"integer", "ieee", "ibm"}, optional
        How a SEG-Y trace header holds X and Y.
    xy_scalar : int, optional
        The scalar of X and Y, in place of byte 71. A negative one divides, and a positive one
        multiplies.
    xy_unit : {"m", "ft"}, optional
        The unit of X and Y.
    sample_format : str, optional
        How SEG-Y holds the samples: "ibm", "ieee", "ieee64", or "int8" to "uint64".
    domain : {"time", "depth"}, optional
        Whether the volume is in time or depth.
    first_sample, sample_interval : float, optional
        The Z of the first sample and the step, in ms two-way or in m.
    null : float, optional
        The sample value that means undefined.

    Raises
    ------
    RpcoreError
        If a value is out of its range.

    Examples
    --------
    >>> Layout(inline_byte=9, crossline_byte=21, sample_format="IEEE").sample_format
    'ieee'
    """

    inline_byte: int | None = None
    crossline_byte: int | None = None
    x_byte: int | None = None
    y_byte: int | None = None
    xy_format: NumberFormat | None = None
    xy_scalar: int | None = None
    xy_unit: Literal["m", "ft"] | None = None
    sample_format: str | None = None
    domain: TimeOrDepth | None = None
    first_sample: float | None = None
    sample_interval: float | None = None
    null: float | None = None

    def __post_init__(self) -> None:
        last = trace_headers.SIZE - 3
        for name in ("inline_byte", "crossline_byte", "x_byte", "y_byte"):
            if (byte := getattr(self, name)) is not None and not 1 <= byte <= last:
                raise RpcoreError(f"{_named(name)} must be from 1 to {last}, not {byte}.")
        for name, choices in {
            "domain": get_args(TimeOrDepth),
            "xy_format": get_args(NumberFormat),
            "xy_unit": ("m", "ft"),
            "sample_format": tuple(FORMAT_CODES),
        }.items():
            if (given := getattr(self, name)) is not None:
                if (word := str(given).strip().lower()) not in choices:
                    listed = f"{', '.join(choices[:-1])} or {choices[-1]}"
                    raise RpcoreError(f"{_named(name)} must be {listed}, not '{given}'.")
                object.__setattr__(self, name, word)
        if self.xy_scalar is not None and not 0 < abs(self.xy_scalar) < 1 << 15:
            raise RpcoreError(
                f"{_named('xy_scalar')} must be a scalar such as 1, 10 or -100, not "
                f"{self.xy_scalar}."
            )
        if self.sample_interval is not None and not 0 < self.sample_interval < math.inf:
            raise RpcoreError(f"{_named('sample_interval')} must be a positive number of ms or m.")
        if self.first_sample is not None and not math.isfinite(self.first_sample):
            raise RpcoreError(f"{_named('first_sample')} must be a number of ms or m.")


def _named(field: str) -> str:
    return argument(f"Layout.{field}")
