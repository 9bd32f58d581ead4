"""The declaration of a method that derives a log."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from rpcore.arrays import FloatArray
from rpcore.errors import RpcoreError
from rpcore.plugin.attribute import check_name
from rpcore.plugin.parameters import Parameter, Values
from rpcore.roles import Role

LogReader: TypeAlias = Callable[[Role], FloatArray]

# What is stored beside the parameters, in the record of how a log was made.
_RESERVED = ("method", "inputs", "sources", "predicted")


@dataclass(frozen=True, kw_only=True)
class Derivation:
    """One method of estimating a log that a well lacks, such as a shear predictor.

    Parameters
    ----------
    log : str
        The name that the log is asked for by: a built-in one, such as "shear", or a new one.
    method : str
        The method's name. The first method that is registered for a log is its default.
    role : Role
        What the result is. It must be in that role's unit.
    description : str
        One sentence, for the list of methods.
    compute : callable
        `compute(read, values)` returns the log. `read(role)` gives a well's log on the depths of
        the first one that was read, and raises `MissingDataError` if the well lacks it.
        `values` holds the parameters, and the method's name as "method".
    parameters : tuple of Parameter
        What a user can set.
    constants : callable, optional
        `constants(read, values)` returns the values that follow from the data. Its `read` gives
        only the samples in the interval that the user chose.

    Raises
    ------
    RpcoreError
        If a name is not lower-case words joined by hyphens, or a parameter's name is reserved.

    Examples
    --------
    >>> from rpcore.roles import VP, VS
    >>> half = Derivation(
    ...     log="shear",
    ...     method="half",
    ...     role=VS,
    ...     description="Half the P velocity.",
    ...     compute=lambda read, values: read(VP) / 2,
    ... )
    >>> half.name
    'shear/half'
    """

    log: str
    method: str
    role: Role
    description: str
    compute: Callable[[LogReader, Values], FloatArray]
    parameters: tuple[Parameter, ...] = ()
    constants: Callable[[LogReader, Values], Values] | None = None

    def __post_init__(self) -> None:
        check_name("derived log", self.log)
        check_name("method", self.method)
        for name in (p.name for p in self.parameters if p.name in _RESERVED):
            raise RpcoreError(
                f"The parameter name '{name}' of {self.name} is reserved. Choose another name."
            )

    @property
    def name(self) -> str:
        """The names of the log and the method, joined by a slash."""
        return f"{self.log}/{self.method}"
