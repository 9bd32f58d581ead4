"""The form as the host sends it back with -c: filled in, percent-encoded and perhaps garbled."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from rpcore.errors import RpcoreError
from rpcore_adapters.opendtect.host.script import UNDEFINED

_DECODER = json.JSONDecoder(strict=False)
_SURVEY, _INPUT_NAMES = "SurveyDiskLocation", "InputNames"


@dataclass(frozen=True)
class FilledForm:
    """The value of each field by label, margin and step-out included.

    Later releases of the plugin add the survey's folder and the names of the inputs.
    """

    values: Mapping[str, Any]
    survey: Path | None = None
    input_names: tuple[str, ...] = ()

    @classmethod
    def parse(cls, argument: str, form: Mapping[str, Any]) -> FilledForm:
        """Read the argument of -c. A field that it lacks keeps its value in the script's `form`."""
        encoded = argument[:3].upper() == "%7B"
        text = unquote(argument, errors="replace") if encoded else argument
        fields = {key: item for key, item in form.items() if isinstance(item, dict)}
        try:
            sent = _DECODER.decode(text)
        except (ValueError, RecursionError):
            # The host turns some letters of a survey's or a cube's name into a double quote.
            sent = {key: _salvage(text, key) for key in (*fields, _SURVEY, _INPUT_NAMES)}
        values = {}
        for label, default in fields.items():
            item = sent.get(label, default) if isinstance(sent, dict) else None
            if not isinstance(item, dict) or "Value" not in item:
                raise RpcoreError(
                    f"OpendTect garbled the field '{label}'. Keep it to ASCII, without quotes."
                )
            values[label] = item["Value"]
        survey, names = (
            sent.get(key) if isinstance(sent, dict) else None for key in (_SURVEY, _INPUT_NAMES)
        )
        return cls(
            values,
            Path(single_backslashes(survey)) if isinstance(survey, str) else None,
            tuple(map(str, names)) if isinstance(names, list) else (),
        )

    def number(self, label: str) -> float | None:
        """The number as it was typed, or None if the field is blank or not on the form."""
        value = self.values.get(label, UNDEFINED)
        try:
            number = float(value)
        except (TypeError, ValueError):
            raise RpcoreError(f"'{label}' must be a number, and not '{value}'.") from None
        return None if abs(number) > UNDEFINED / 10 else as_typed(number)


def _salvage(text: str, key: str) -> Any:
    found = re.search(rf'[{{,]\s*"{re.escape(key)}"\s*:\s*', text)
    try:
        return _DECODER.raw_decode(text, found.end())[0] if found else None
    except (ValueError, RecursionError):
        return None


def as_typed(number: float) -> float:
    """The shortest decimal that gives this float32: the host sends 0.1 as 0.10000000149011612."""
    single = np.float32(number)
    return float(str(single)) if float(single) == number else number


def single_backslashes(path: str) -> str:
    """Undo the doubling of backslashes by each pass through the host's codec."""
    runs = [len(run) for run in re.findall(r"\\+", path)]
    is_share = path.startswith("\\\\") and (len(runs) == 1 or runs[0] > min(runs))
    return "\\" * is_share + re.sub(r"\\+", r"\\", path)
