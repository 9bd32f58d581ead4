"""The arrays for requests of one length. They are reused, as a script answers for every trace."""

from collections.abc import Mapping, Sequence

import numpy as np

from rpcore_adapters.opendtect.host.screening import Screen
from rpcore_adapters.opendtect.host.script import UNDEFINED, Script
from rpcore_adapters.opendtect.host.stream import Header


class Buffers:
    """`inputs` and `outputs` are the rows of `request` and `reply` that are used, by name.

    An output that is not used stays undefined.
    """

    def __init__(
        self,
        header: Header,
        script: Script,
        screens: Mapping[str, Screen],
        outputs: Sequence[str],
        samples: int,
    ) -> None:
        self._data = data = np.empty((header.inputs, header.traces * samples), np.float32)
        self._answers = answers = np.full((header.outputs, samples), UNDEFINED, np.float32)
        self.request, self.reply = data.data.cast("B"), answers.data.cast("B")
        self.inputs = {name: data[script.roles.index(name)] for name in screens}
        self.outputs = [(name, answers[script.outputs.index(name)]) for name in outputs]

        ends = [
            (screens[name].floor, screens[name].ceiling) if name in screens else (-np.inf, np.inf)
            for name in script.roles
        ]
        limits = np.array(ends, np.float32).T[..., None]
        # On one trace, to broadcast the limits would take longer than to compare with them.
        self._floors, self._ceilings = limits.repeat(samples if header.traces == 1 else 1, axis=2)
        # Python finds a zero among bytes much sooner than NumPy starts on a reduction.
        self._inside, self._finite = bytearray(2 * data.size), bytearray(answers.size)
        self._above, self._below = np.frombuffer(self._inside, bool).reshape(2, *data.shape)
        self._is_finite = np.frombuffer(self._finite, bool).reshape(answers.shape)

    def are_ordinary(self) -> bool:
        """Whether no input holds a value that its screen would make undefined."""
        np.greater(self._data, self._floors, self._above)
        np.less(self._data, self._ceilings, self._below)
        return 0 not in self._inside

    def mark_undefined(self) -> None:
        """Hosts before 7.0.5 would show NaN and infinity as numbers."""
        np.isfinite(self._answers, self._is_finite)
        if 0 in self._finite:
            self._answers[~self._is_finite] = UNDEFINED
