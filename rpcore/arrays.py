"""The array types that rpcore computes with, and helpers for undefined values."""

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
    """Replace values with NaN wherever they are not valid.

    Parameters
    ----------
    valid : array_like
        True where a value is to be kept.
    values : array_like
        The values. They are never changed in place.

    Returns
    -------
    ndarray
        The values, with NaN where `valid` is false. If all are valid, it may be the same array.

    Examples
    --------
    >>> from rpcore import undefined_unless
    >>> undefined_unless([True, False], [2.3, -999.25]).tolist()
    [2.3, nan]
    """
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
