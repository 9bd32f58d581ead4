"""What a user can state about a SEG-Y file, where its own headers fall short."""

import math
from dataclasses import dataclass

from rpcore.errors import RpcoreError, argument
from rpcore_adapters.seismic.segy import trace_headers
from rpcore_adapters.seismic.segy.text_header import TimeOrDepth


@dataclass(frozen=True, kw_only=True)
class Layout:
    """None leaves a matter to the file.

    `inline_byte` and `crossline_byte` start four-byte fields of the trace header, counted from 1.
    `null` is the sample value that means undefined, and `sample_interval` is in ms or m.
    """

    inline_byte: int | None = None
    crossline_byte: int | None = None
    domain: TimeOrDepth | None = None
    null: float | None = None
    sample_interval: float | None = None

    def __post_init__(self) -> None:
        last = trace_headers.SIZE - 3
        for flag, byte in (("inline", self.inline_byte), ("crossline", self.crossline_byte)):
            if byte is not None and not 1 <= byte <= last:
                raise RpcoreError(
                    f"{argument(f'Layout.{flag}_byte')} runs from 1 to {last}, not {byte}."
                )
        if self.domain not in (None, "time", "depth"):
            raise RpcoreError(
                f"{argument('Layout.domain')} is time or depth, and not '{self.domain}'."
            )
        if self.sample_interval is not None and not 0 < self.sample_interval < math.inf:
            raise RpcoreError(
                f"{argument('Layout.sample_interval')} must be a positive number of ms or m."
            )
