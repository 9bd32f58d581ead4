"""Check a SEG-Y file's headers against its own data, for mistakes that exporters often make."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from rpcore.arrays import FloatArray
from rpcore.errors import RpcoreError, argument, note, warn
from rpcore_adapters.seismic.segy import text_header
from rpcore_adapters.seismic.segy.sample_formats import FORMATS, IBM, IEEE, INT32, decode
from rpcore_adapters.seismic.segy.trace_headers import NumberFormat
from rpcore_adapters.seismic.source import Bytes, Integers, TimeOrDepth

# No map coordinate is larger than this, in metres or feet.
_FARTHEST = 1e8
# No northing is larger than this in feet, or than the second in metres. An easting may be, if it
# starts with the number of its zone.
_POLE_IN_FEET, _POLE_IN_METRES = 3.3e7, 1e7
_DIVISORS = (1, 10, 100, 1000, 10000)
# The values of byte 89 for angles, with the largest longitude in each.
ANGLES = {
    2: ("seconds of arc", 360 * 3600),
    3: ("degrees", 360),
    4: ("degrees, minutes and seconds", 360_00_00),
}
# In millimetres or microseconds, an interval up to this is no seismic's.
_FINEST_IN_DEPTH, _FINEST_IN_TIME = 50, 10
# A larger number in the text is more likely a length of trace than a step in whole units.
_LARGEST_WHOLE = 100


def float_format(raw: Bytes, code: int, order: str, name: str) -> int:
    """The format of these traces' samples, in a file that is marked as IBM, IEEE or INT32.

    The fraction of an IBM float starts with a hexadecimal digit that should not be zero. In an
    IEEE float those four bits are zero from 2 to 2.25, from 8 to 9 and so on, which holds for
    about one amplitude in twelve, and they are 8 or more for half of them.
    """
    words = raw.view(order + "u4").astype(np.uint32)
    is_live = (words & 0xFFFFFF) != 0
    if is_live.sum() < 20:
        return code
    live = words[is_live]
    _require_right_kind(live, code, name)
    if code == INT32:
        return code
    digit = live >> 20 & 0xF
    unnormalised, is_signed = np.mean(digit == 0), 0.2 < np.mean(live >> 31) < 0.8
    if code == IEEE:
        if is_signed and not unnormalised and _skips_a_band(live):
            raise RpcoreError(_in_doubt(raw, order, name, "IEEE", "IBM"))
        return IEEE
    if unnormalised < 0.01:
        return IBM
    # Some IBM writers do not normalise. They keep to one exponent, or leave the first bit empty.
    varies = len(np.unique(words[np.argmax(is_live.sum(axis=1))] >> 24 & 0x7F)) > 2
    stated = argument("Layout.sample_format", value="ibm")
    if is_signed and varies and unnormalised < 0.25 and np.mean(digit >= 8) > 0.3:
        warn(
            f"{name} is marked as IBM floats (byte 3225), but its samples are IEEE floats and are "
            f"read as such. If the header is right, add {stated}."
        )
        return IEEE
    if not is_signed and unnormalised < 0.9:
        raise RpcoreError(_in_doubt(raw, order, name, "IBM", "IEEE"))
    warn(_in_doubt(raw, order, name, "IBM", "IEEE") + " Until then they are read as IBM floats.")
    return IBM


def _require_right_kind(words: NDArray[np.uint32], code: int, name: str) -> None:
    """Refuse integers that are marked as floats, the reverse, and the wrong byte order."""
    distinct = np.unique(words)  # a null counts once
    exponent, is_signed = distinct >> 23 & 0xFF, 0.2 < np.mean(distinct >> 31) < 0.8
    flag = partial(argument, "Layout.sample_format")
    if len(distinct) < 20:
        return
    if code == INT32:
        if not is_signed or np.mean((exponent > 90) & (exponent < 160)) < 0.99:
            return
        fault = f"look like floats. State {flag(value='ieee')} or {flag(value='ibm')}"
    elif np.isin(distinct >> 23, (0, 0x1FF)).mean() > 0.99:
        fault = f"look like integers. State {flag(value='int32')}"
    elif np.mean(exponent > 190) > 0.15 and np.mean(exponent < 64) > 0.15:
        fault = (
            "vary wildly in size, as when their byte order is not that of the headers. Export it "
            f"again, or state their format with {flag()}"
        )
    else:
        return
    raise RpcoreError(
        f"{name} is marked as {FORMATS[code].name}s (byte 3225), but its samples {fault}."
    )


def _skips_a_band(words: NDArray[np.uint32]) -> bool:
    """Whether many different values lie on both sides of a band that only IBM floats avoid."""
    sizes = np.unique(words & 0x7FFFFFFF)
    bands = np.unique(sizes >> 20)
    return len(sizes) >= 100 and bool(np.isin(bands[bands & 0xF == 0xF] + 2, bands).any())


def _in_doubt(raw: Bytes, order: str, name: str, marked: str, likely: str) -> str:
    readings = []
    for kind in (marked, likely):
        values = decode(raw, IBM if kind == "IBM" else IEEE, order)
        low, high = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
        flag = argument("Layout.sample_format", value=kind.lower())
        readings.append(f"{flag} for values from {low:.4g} to {high:.4g}")
    return (
        f"{name} is marked as {marked} floats (byte 3225), but its samples look like {likely} "
        f"floats. State {readings[0]}, or {readings[1]}."
    )


def coordinate_format(readings: dict[NumberFormat, FloatArray], name: str) -> NumberFormat | None:
    """How X and Y are stored, given them as each format reads them. None if that cannot be told."""
    if np.abs(readings["integer"]).max() <= _FARTHEST and not _on_a_map(readings["ieee"], 1e5):
        return "integer"
    floats = [kind for kind in readings if kind != "integer" and _on_a_map(readings[kind], 1e-3)]
    if not floats:
        return "integer"
    options = " or ".join(
        f"{argument('Layout.xy_format', value=kind)} for an X of {readings[kind][0].max():.10g}"
        for kind in floats
    )
    if np.abs(readings["integer"]).max() <= _FARTHEST:
        warn(
            f"{name} is read with integer coordinates, but they look like floats. If they "
            f"are, add {options}."
        )
        return "integer"
    if len(floats) > 1:
        warn(
            f"{name} holds its coordinates as floats of an unknown kind, so they are left out. "
            f"State {options}."
        )
        return None
    warn(
        f"{name} holds its coordinates as {floats[0].upper()} floats, against the standard, "
        "and they are read as such."
    )
    return floats[0]


def missing_scalar(xy: FloatArray, scalars: Integers, text: str, name: str) -> int | None:
    """The scalar that integer coordinates lack, if the text header settles it.

    `xy` is (2, traces), under the `scalars` of byte 71. If it only looks wrong, there is a warning.
    """
    xy, flag = xy[:, xy.any(axis=0)], partial(argument, "Layout.xy_scalar")
    if not xy.size:
        return None
    is_unscaled = (abs(scalars) <= 1).all()
    ranges = [ends for axis in "xy" if (ends := text_header.stated_range(text, axis))]
    if is_unscaled and len(ranges) == 2:
        low, high = np.transpose(ranges)[:, :, None]
        fitting = [n for n in _DIVISORS if ((xy / n >= low - 1) & (xy / n <= high + 1)).all()]
        if fitting[:1] == [1]:
            return None
        if len(fitting) == 1:
            warn(
                f"{name} has no coordinate scalar (byte 71). X and Y are divided by {fitting[0]}, "
                f"which puts them where its text header says. To prevent that, add {flag(value=1)}."
            )
            return -fitting[0]
    largest, spacing = np.abs(xy).max(), _spacing(xy)
    # Large coordinates or wide bins alone are common enough. Both together are not.
    is_stretched = (largest > _POLE_IN_FEET and spacing > 100) or (
        largest > _POLE_IN_METRES and spacing > 1200
    )
    if largest > _FARTHEST:
        warn(
            f"{name} has coordinates of up to {largest:.10g}, which are on no map. Their scalar "
            f"(byte 71) is wrong ({flag()}), or they lie elsewhere ({argument('Layout.x_byte')})."
        )
    elif is_unscaled and is_stretched:
        warn(
            f"{name} has coordinates of up to {largest:.10g} and traces {spacing:.0f} apart, so "
            f"its coordinate scalar (byte 71) seems to be missing. State it, as in "
            f"{flag(value=-100)} to divide by 100, or {flag(value=1)} if they are right."
        )
    return None


def angular_unit(xy: FloatArray, code: int) -> str | None:
    """The unit of coordinates that are longitude and latitude, given the `code` at byte 89.

    Map coordinates are often marked as angles, so the values must be possible as angles too.
    """
    xy = xy[:, xy.any(axis=0)]
    unit, circle = ANGLES.get(code, ANGLES[3])
    if not xy.size or (np.abs(xy).max(axis=1) > [circle, circle / 4]).any():
        return None
    if np.abs(xy).max() <= 360 and 0 < _spacing(xy) < 0.01:  # no traces are a centimetre apart
        return "degrees"
    return unit if code in ANGLES else None


def _spacing(xy: FloatArray) -> float:
    """The least distance from one of these traces to the next, or 0 if all are in one place."""
    steps = np.hypot(*np.diff(xy))
    return float(steps[steps > 0].min()) if steps.any() else 0.0


def check_zero_start(lags: FloatArray, count: int, step: float, text: str, name: str) -> None:
    """Warn if traces of `count` samples have no delay, but their text or `lags` give one."""
    start, source = text_header.stated_start(text), "its text header"
    if start is None and (ends := text_header.stated_range(text, "time|twt|depth")):
        start = _start_of_range(*ends, count, step)
    if start is None and len(lags := np.unique(np.abs(lags))) == 1 and lags[0] >= step:
        start, source = float(lags[0]), "byte 105"
    if start:
        warn(
            f"{name} is taken to start at 0, as byte 109 says, though {source} says {start:g}. "
            f"If that is right, give {argument('Layout.first_sample')}."
        )


def _start_of_range(low: float, high: float, count: int, step: float) -> float:
    """Petrel gives the range as elevations, from half a sample outside each end."""
    start = -high if abs(low) > abs(high) else low
    beyond = (high - low) / step - (count - 1)
    if not -0.01 < beyond < 1.01:  # the traces were cut later, perhaps to start at 0
        return start if start >= step else 0.0
    start += beyond * step / 2
    return start if abs(start) > step / 4 else 0.0


def _on_a_map(xy: FloatArray, smallest: float) -> bool:
    sizes = np.abs(xy[xy != 0])
    return bool(sizes.size and sizes.min() >= smallest and sizes.max() <= _FARTHEST)


def sample_step(field: float, domain: TimeOrDepth | None, text: str, name: str) -> float:
    """The step in ms, m or ft, from a field that should hold thousandths of those."""
    stated, flag = text_header.stated_step(text), argument("Layout.sample_interval")
    if field == stated and field <= _LARGEST_WHOLE:
        note(
            f"{name} is sampled every {field:g}, as its text header says. Byte 3217 holds "
            f"{field:g}, where the standard asks for {field * 1000:g}."
        )
        return field
    if domain == "depth" and field < 1000 and stated in (field / 10, field / 100):
        raise RpcoreError(
            f"{name} is sampled every {stated:g} by its text header, and every {field / 1000:g} by "
            f"byte 3217. State which with {flag}."
        )
    if (
        field > (_FINEST_IN_TIME if domain == "time" else _FINEST_IN_DEPTH)
        or stated == field / 1000
    ):
        if said := text_header.other_step(text, field / 1000, domain):
            warn(
                f"{name} is taken to be sampled every {field / 1000:g}, as byte 3217 says, though "
                f"its text header says '{said}'. If the text is right, give {flag}."
            )
        return field / 1000
    holds = f"{name} has a sample interval of {field:g} (byte 3217), which should be in thousandths"
    if domain != "depth":
        raise RpcoreError(f"{holds} and seems to be in whole units. State it with {flag}.")
    warn(f"{holds}. It is taken to be in whole metres or feet; otherwise state it with {flag}.")
    return field
