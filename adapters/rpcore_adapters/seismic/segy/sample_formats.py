"""SEG-Y's sample formats, decoded to float32 a block at a time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rpcore_adapters.seismic.source import Bytes, Floats


@dataclass(frozen=True)
class SampleFormat:
    """`kind` is NumPy's letter for the type, and `size` is in bytes."""

    name: str
    kind: str
    size: int


IBM, INT32, IEEE = 1, 2, 5
# By the code in the binary header. Code 4, fixed point with gain, is obsolete and not read.
FORMATS = {
    IBM: SampleFormat("IBM float", "u", 4),
    INT32: SampleFormat("32-bit integer", "i", 4),
    3: SampleFormat("16-bit integer", "i", 2),
    IEEE: SampleFormat("IEEE float", "f", 4),
    6: SampleFormat("IEEE double", "f", 8),
    7: SampleFormat("24-bit integer", "i", 3),
    8: SampleFormat("8-bit integer", "i", 1),
    9: SampleFormat("64-bit integer", "i", 8),
    10: SampleFormat("32-bit unsigned integer", "u", 4),
    11: SampleFormat("16-bit unsigned integer", "u", 2),
    12: SampleFormat("64-bit unsigned integer", "u", 8),
    15: SampleFormat("24-bit unsigned integer", "u", 3),
    16: SampleFormat("8-bit unsigned integer", "u", 1),
}
# The names by which a user states a format.
FORMAT_CODES = {"ibm": IBM, "ieee": IEEE, "ieee64": 6} | {
    f"{'int' if form.kind == 'i' else 'uint'}{8 * form.size}": code
    for code, form in sorted(FORMATS.items(), key=lambda item: (item[1].kind, item[1].size))
    if form.name.endswith("integer")
}


def decode(raw: Bytes, code: int, order: str) -> Floats:
    """A new (traces, samples) array from the traces' bytes. `order` is ">" or "<"."""
    form = FORMATS[code]
    if form.size == 3:
        return _from_three_bytes(raw, form.kind, order)
    stored = raw.view(f"{order}{form.kind}{form.size}")
    with np.errstate(over="ignore", under="ignore", invalid="ignore"):
        return _from_ibm(stored.astype(np.uint32)) if code == IBM else stored.astype(np.float32)


def _from_ibm(words: NDArray[np.uint32]) -> Floats:
    """An IBM float is ±m·2^(4e − 280), with a sign bit, 7 bits of e and 24 of m. Spoils `words`.

    Its top byte alone, read as an IEEE float, is t = ±2^(2e − 127). So the value is m·2⁻²⁶·t·|t|:
    exact, right for unnormalised numbers too, and with no table to look up.
    """
    values = (words & np.uint32(0x00FFFFFF)).view(np.int32).astype(np.float32)
    words &= np.uint32(0xFF000000)
    top = words.view(np.float32)
    values *= np.float32(2.0**-26)
    values *= top
    values *= np.abs(top, out=top)
    return values


def _from_three_bytes(raw: Bytes, kind: str, order: str) -> Floats:
    triples = raw.reshape(len(raw), raw.shape[1] // 3, 3)
    padded = np.zeros((*triples.shape[:2], 4), np.uint8)
    padded[..., :3] = triples if order == ">" else triples[..., ::-1]
    return (padded.view(f">{kind}4")[..., 0] >> 8).astype(np.float32)
