"""The array type that the physics works on."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

FloatArray: TypeAlias = NDArray[np.floating[Any]]
BoolArray: TypeAlias = NDArray[np.bool_]

# Beyond this a value means undefined, as OpendTect's 1e30 and the largest float32 do.
HUGE = 1e29


def as_float(values: ArrayLike) -> FloatArray:
    """Keep float32 and float64 as they are; anything else becomes float64, masked values NaN."""
    if type(values) is not np.ndarray and hasattr(values, "filled"):
        masked: Any = values
        values = masked.astype(np.result_type(masked.dtype, np.float32)).filled(np.nan)
    array = np.asarray(values)
    return array if array.dtype.char in "fd" else array.astype(np.float64)


def undefined_unless(valid: ArrayLike, values: ArrayLike) -> FloatArray:
    """`values` where `valid`, and NaN elsewhere. The array itself if all are valid."""
    array, keep = as_float(values), np.asarray(valid)
    if keep.shape == array.shape and np.count_nonzero(keep) == keep.size:
        return array
    return np.where(keep, array, array.dtype.type(np.nan))


def reuse_freed_memory() -> None:
    """Call this before a long run of blocks, so that their temporary arrays take no new pages.

    glibc hands freed memory back to the system, and each page of it then faults when it is next
    used. It raises its thresholds for doing so to the largest block yet freed, up to 32 MiB.
    Elsewhere this does nothing, and costs nothing.
    """
    np.empty(30 << 20, np.uint8)
