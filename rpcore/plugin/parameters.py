"""Typed parameters of attributes, calibrators and rock models.

Every kind has a `name`, a `label`, a `default`, a `help` text and a `parse` method. That method
converts what a user gave into the plain value that a kernel receives. None means "not set".
"""

from __future__ import annotations

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

from rpcore.errors import RpcoreError, unknown

if TYPE_CHECKING:
    from rpcore.physics.wavelets import Wavelet

Values: TypeAlias = Mapping[str, Any]


@dataclass(frozen=True)
class Number:
    """A parameter that is one number.

    Parameters
    ----------
    name, label : str
        The name that it is set by, and its label in forms.
    default : float or None
        The value when it is not set. None makes the parameter optional.
    unit : str, optional
        Its unit, as it is printed.
    minimum, maximum : float, optional
        The range of allowed values, with both ends included.
    integer : bool, default False
        Whether it must be a whole number.
    help : str, optional
        A sentence for the user.
    compare : tuple of float, optional
        Values at which a report shows slices of the attribute side by side, together with the
        calibrated or default value.

    Examples
    --------
    >>> from rpcore import Number
    >>> Number("chi", "Chi", 0.0, unit="°", minimum=-90, maximum=90).parse("18.5")
    18.5
    """

    name: str
    label: str
    default: float | None
    _: KW_ONLY
    unit: str = ""
    minimum: float = -math.inf
    maximum: float = math.inf
    integer: bool = False
    help: str = ""
    compare: tuple[float, ...] = ()

    def parse(self, value: Any) -> float | None:
        """Check a setting, and convert it to a number.

        Parameters
        ----------
        value : object
            A number, its text, or None for the default.

        Returns
        -------
        float or None
            The number.

        Raises
        ------
        RpcoreError
            If the value is not a finite number, is out of range, or should be whole and is not.
        """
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
class NumberList:
    """A parameter that is a list of numbers, such as angles. The kernel gets a tuple of floats.

    A user gives a sequence, or text with commas, semicolons or spaces between the numbers.
    OpendTect shows it as a text field.

    Parameters
    ----------
    name, label : str
        The name that it is set by, and its label in forms.
    default : tuple of float or None
        None makes the list optional.
    unit : str
        The unit of each number, as it is printed.
    minimum, maximum : float
        The inclusive range of each number.
    fewest, most : int
        The inclusive range of the list's length.
    help : str
        A sentence for the user.

    Examples
    --------
    >>> NumberList("angles", "Angles (degrees)", (10, 30), maximum=60).parse("5, 17.5 30")
    (5.0, 17.5, 30.0)
    """

    name: str
    label: str
    default: tuple[float, ...] | None
    _: KW_ONLY
    unit: str = ""
    minimum: float = -math.inf
    maximum: float = math.inf
    fewest: int = 1
    most: int = 100
    help: str = ""

    def parse(self, value: Any) -> tuple[float, ...] | None:
        """Check a setting, and convert it to numbers.

        Parameters
        ----------
        value : object
            A sequence of numbers, their text, or None for the default.

        Returns
        -------
        tuple of float or None
            The numbers.

        Raises
        ------
        RpcoreError
            If there are too few or too many, one is out of range, or a comma is ambiguous.
        """
        value = self.default if value is None else value
        if value is None:
            return None
        if isinstance(value, str):
            value = self._split(value)
        items = list(value) if isinstance(value, Iterable) else [value]
        if not self.fewest <= len(items) <= self.most:
            count = self.most if self.fewest == self.most else f"{self.fewest} to {self.most}"
            raise RpcoreError(f"{self.name} takes {count} numbers, and got {len(items)}.")
        each = Number(
            self.name, self.label, None, unit=self.unit, minimum=self.minimum, maximum=self.maximum
        )
        return tuple(each.parse(str(item)) or 0.0 for item in items)

    def _split(self, text: str) -> list[str]:
        text = text.strip().strip("[]()").strip()
        if re.search(r"\d,\d", text) and re.search(r"[\s;]", text):
            raise RpcoreError(
                f"In {self.name}='{text}', a comma could be a decimal mark. Write decimals with a "
                "point, and put the same separator between all the numbers."
            )
        return re.split(r"\s*[,;]\s*|\s+", text) if text else []


@dataclass(frozen=True)
class Choice:
    """A parameter that is one of a few words.

    Parameters
    ----------
    name, label : str
        The name that it is set by, and its label in forms.
    options : tuple of str
        The words. The first is the default.
    help : str, optional
        A sentence for the user.

    Examples
    --------
    >>> from rpcore import Choice
    >>> Choice("polarity", "Polarity", ("normal", "reverse")).parse("Reverse")
    'reverse'
    """

    name: str
    label: str
    options: tuple[str, ...]
    _: KW_ONLY
    help: str = ""

    @property
    def default(self) -> str:
        """The first option."""
        return self.options[0]

    def parse(self, value: Any) -> str:
        """Check a setting, and convert it to one of the options.

        Parameters
        ----------
        value : object
            An option in any letter case, or None for the default. True and False mean "yes" and
            "no".

        Returns
        -------
        str
            The option, as it was declared.

        Raises
        ------
        RpcoreError
            If the value is not one of the options.
        """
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
    """A parameter that is a wavelet. The kernel receives a `Wavelet`.

    A user gives `ricker:HZ` or a `Wavelet`. The adapters also accept the name of a wavelet file.

    Parameters
    ----------
    name, label : str
        The name that it is set by, and its label in forms.
    default : str, default "ricker:25"
        The wavelet when it is not set.
    help : str, optional
        A sentence for the user.

    Examples
    --------
    >>> from rpcore import WaveletParameter
    >>> WaveletParameter("wavelet", "Wavelet").parse("ricker:30").name
    'ricker:30'
    """

    name: str
    label: str
    default: str = "ricker:25"
    _: KW_ONLY
    help: str = ""

    def parse(self, value: Any) -> Wavelet:
        """Convert a setting to a wavelet.

        Parameters
        ----------
        value : object
            A `Wavelet`, text such as "ricker:25", or None for the default.

        Returns
        -------
        Wavelet
            The wavelet.

        Raises
        ------
        RpcoreError
            If the text does not name a wavelet.
        """
        from rpcore.physics.wavelets import Wavelet, named_wavelet

        if isinstance(value, Wavelet):
            return value
        return named_wavelet(self.default if value is None else str(value))


@dataclass(frozen=True)
class StoredParameter(ABC):
    """A parameter that is something stored in a project, which must always be given.

    What is stored is itself made with attributes, so each kind is declared beside its class.
    """

    name: str
    label: str
    _: KW_ONLY
    help: str = ""

    @property
    def default(self) -> None:
        """None, because there is no default."""
        return None

    @abstractmethod
    def parse(self, value: Any) -> Any:
        """Check that a setting is of this kind, and return it."""

    def scales_of(self, value: Any) -> dict[str, Any]:
        """The scale at which the value was fitted to wells, by its name in messages, if it was."""
        return {}


Parameter: TypeAlias = Number | NumberList | Choice | WaveletParameter | StoredParameter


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
        f"{key}={as_text(value)}" for key, value in values.items() if value is not None
    )


def as_text(value: Any) -> str:
    """A parameter's value as text that its `parse` reads back, or as its name if it has one."""
    if isinstance(value, list | tuple):
        return " ".join(map(as_text, value))
    return f"{value:.8g}" if isinstance(value, float) else str(getattr(value, "name", value))
