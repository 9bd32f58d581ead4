"""Record the wells at which a wavelet was extracted, in a small file beside its table.

The table itself stays two plain columns, which other programs read.
"""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np

from rpcore.physics.wavelets import Wavelet
from rpcore_adapters.files import PathLike, atomic_output


def _beside(path: PathLike) -> Path:
    return Path(f"{path}.wells.json")


def write_wells(wavelet: Wavelet, path: PathLike) -> None:
    """Note the wells of the wavelet that has just been written to `path`, if it has any."""
    if wavelet.fitted_on:
        facts = {"wells": wavelet.fitted_on, "amplitudes": wavelet.amplitudes.tolist()}
        with atomic_output(_beside(path), overwrite=True) as partial:
            partial.write_text(json.dumps(facts), encoding="ascii")


def with_wells(wavelet: Wavelet, path: PathLike) -> Wavelet:
    """The wavelet read from `path`, with the wells noted beside it if the note is still its own."""
    try:
        facts = json.loads(_beside(path).read_bytes())
        is_same = np.allclose(facts["amplitudes"], wavelet.amplitudes, atol=0)
        return replace(wavelet, fitted_on=tuple(map(str, facts["wells"]))) if is_same else wavelet
    except (OSError, ValueError, KeyError, TypeError):
        return wavelet
