"""Typed parameters of attributes, calibrators and rock models.

Every kind has `name`, `label`, `default`, `help` and `parse`, which turns what a user gave
into the plain value that a kernel gets. None stands for "not set".
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

from rpcore.errors import RpcoreError, unknown

if TYPE_CHECKING:
    from rpcore.classification.polygons import PolygonSet
    from rpcore.physics.wavelets import Wavelet

Values: TypeAlias = Mapping[str, Any]


@dataclass(frozen=True)
class Number:
    """A number from `minimum` to `maximum` inclusive. A default of None makes it optional."""

    name: str
    label: str
    default: float | None
    _: KW_ONLY
    unit: str = ""
    minimum: float = -math.inf
    maximum: float = math.inf
    integer: bool = False
    help: str = ""

    def parse(self, value: Any) -> float | None:
        if value is None:
            return self.default
        try:
            number = float(value)
        except (TypeError, ValueError):
            number = math.nan
        if not math.isfinite(number):
            raise RpcoreError(f"{self.name} must be a number, such as 2.5, and not '{value}'.")
        if not self.minimum <= number <= self.maximum:
            raise RpcoreError(
                f"{self.name}={number:g} is out of range: {self.label} runs from "
                f"{self.minimum:g} to {self.maximum:g} {self.unit}".rstrip()
                + "."
            )
        if self.integer and not number.is_integer():
            raise RpcoreError(f"{self.name} must be a whole number, and not {number:g}.")
        return int(number) if self.integer else number


@dataclass(frozen=True)
class Choice:
    """One of a few words. The first is the default."""

    name: str
    label: str
    options: tuple[str, ...]
    _: KW_ONLY
    help: str = ""

    @property
    def default(self) -> str:
        return self.options[0]

    def parse(self, value: Any) -> str:
        if value is None:
            return self.default
        text = str(value).strip().lower()
        text = {"true": "yes", "false": "no"}.get(text, text)
        for option in self.options:
            if option.lower() == text:
                return option
        raise RpcoreError(unknown(self.name, str(value), self.options))


@dataclass(frozen=True)
class WaveletParameter:
    """A wavelet: `ricker:HZ`, or a `Wavelet`, which adapters also read from a file."""

    name: str
    label: str
    default: str = "ricker:25"
    _: KW_ONLY
    help: str = ""

    def parse(self, value: Any) -> Wavelet:
        from rpcore.physics.wavelets import Wavelet, named_wavelet

        if isinstance(value, Wavelet):
            return value
        return named_wavelet(self.default if value is None else str(value))


@dataclass(frozen=True)
class PolygonSetParameter:
    """A `PolygonSet`, which adapters find by its name in the store or read from a file."""

    name: str
    label: str
    _: KW_ONLY
    help: str = ""

    @property
    def default(self) -> None:
        return None

    def parse(self, value: Any) -> PolygonSet:
        from rpcore.classification.polygons import PolygonSet

        if not isinstance(value, PolygonSet):
            raise RpcoreError(f"A polygon set is needed: set {self.name} to the name of one.")
        return value


Parameter: TypeAlias = Number | Choice | WaveletParameter | PolygonSetParameter


def parse_settings(parameters: Iterable[Parameter], settings: Values, owner: str) -> dict[str, Any]:
    """The settings that were given, checked and as plain values. Defaults are not filled in."""
    declared = {parameter.name: parameter for parameter in parameters}
    parsed = {}
    for key, value in settings.items():
        name = key if key in declared else key.lower().replace("-", "_")
        if name not in declared:
            raise RpcoreError(unknown(f"{owner} parameter", key, declared))
        if value is not None:
            parsed[name] = declared[name].parse(value)
    return parsed


def with_defaults(parameters: Iterable[Parameter], settings: Values) -> dict[str, Any]:
    """A value for every parameter: its parsed setting, or else its default."""
    return {p.name: settings[p.name] if p.name in settings else p.parse(None) for p in parameters}


def describe(values: Values) -> str:
    """Values as `key=value` words, for headers and messages."""
    return ", ".join(
        f"{key}={value:.8g}"
        if isinstance(value, float)
        else f"{key}={getattr(value, 'name', value)}"
        for key, value in values.items()
        if value is not None
    )
