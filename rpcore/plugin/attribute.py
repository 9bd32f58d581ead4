"""The declaration of an attribute. Every route (logs, SEG-Y, OpendTect) works from this alone."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Literal, TypeAlias

from rpcore.arrays import FloatArray
from rpcore.errors import RpcoreError, unknown
from rpcore.plugin.parameters import Number, Parameter, Values
from rpcore.roles import Role


@dataclass(frozen=True)
class Sample:
    """Each output sample depends on the same input sample only. Arrays have any shape."""


@dataclass(frozen=True)
class Window:
    """Each output sample depends on nearby samples and traces.

    `samples` and `traces` are the half-widths. Inputs have shape (traces, inlines, crosslines,
    samples), with the centre trace in the middle, and outputs (traces, samples). On a 2D line
    or a log there is one inline. A missing neighbour is the centre trace. OpendTect sends zeros
    for undefined samples and beyond the ends of the data, so a kernel must treat those alike.
    """

    samples: Number
    traces: Number


@dataclass(frozen=True)
class Trace:
    """Outputs depend on the whole trace. Arrays have shape (traces, samples).

    The block also holds `z`, the time or depth of each sample, of shape (samples,).
    A trace shorter than `minimum_samples` is refused.
    """

    minimum_samples: int = 2


@dataclass(frozen=True)
class Gather:
    """Pre-stack input of shape (gathers, fold, samples); outputs are (gathers, samples).

    The block also holds `offset`, the offset field of each trace, of shape (gathers, fold).
    Short gathers are filled with NaN. Only SEG-Y can supply gathers.
    """


Context: TypeAlias = Sample | Window | Trace | Gather


@dataclass(frozen=True)
class InputSet:
    """Roles that together suffice.

    `outputs` and `parameters` name those that this set gives and reads, where that is not all.
    `check` takes the parameter values and returns why the set does not suffice, or None.
    """

    roles: tuple[Role, ...]
    _: KW_ONLY
    name: str = ""
    context: Context = Sample()
    outputs: tuple[str, ...] | None = None
    parameters: tuple[str, ...] | None = None
    check: Callable[[Values], str | None] | None = None

    def __post_init__(self) -> None:
        if not self.name:
            object.__setattr__(self, "name", "-".join(self.role_names).replace("_", "-"))

    @property
    def role_names(self) -> tuple[str, ...]:
        return tuple(role.name for role in self.roles)


@dataclass(frozen=True)
class Output:
    """One result of an attribute. `categorical` values are codes, not to be averaged."""

    name: str
    label: str
    unit: str = ""
    _: KW_ONLY
    categorical: bool = False


@dataclass(frozen=True)
class Sampling:
    """The step between samples: ms two-way in time, m in depth."""

    step: float
    domain: Literal["time", "depth"] = "time"


@dataclass(frozen=True)
class Setup:
    """What is known before the first block. `sampling` is None only for the `Sample` context.

    `mutes_marked` is true on volumes, whose reader sees whole traces: in amplitudes a mute is then
    NaN, and a zero is data. In OpendTect and on arrays a zero may be either. `defaulted` names
    the parameters that nobody set.
    """

    values: Values
    inputs: InputSet
    outputs: tuple[str, ...]
    sampling: Sampling | None = None
    mutes_marked: bool = False
    defaulted: frozenset[str] = frozenset()


Block: TypeAlias = Mapping[str, FloatArray]
Kernel: TypeAlias = Callable[[Block], Block]


@dataclass(frozen=True, kw_only=True)
class Attribute:
    """An attribute, declared once.

    `prepare` is called once per run and returns the kernel. A kernel maps arrays by role to
    arrays by output name, and need give only `Setup.outputs`. It leaves its inputs unchanged,
    takes no statistics from its block, and may be called from several threads at once.

    `specialise` is for an attribute whose inputs or outputs follow from its parameter values:
    it takes those and returns the declaration that fits them. `accepts` names other attributes
    whose calibrations apply to this one too, through the parameters that they share.
    `crossplots` holds pairs of output names, x and y, that a report plots against each other.
    """

    name: str
    label: str
    description: str
    inputs: tuple[InputSet, ...]
    outputs: tuple[Output, ...]
    prepare: Callable[[Setup], Kernel]
    parameters: tuple[Parameter, ...] = ()
    specialise: Callable[[Values], Attribute] | None = None
    accepts: tuple[str, ...] = ()
    crossplots: tuple[tuple[str, str], ...] = ()

    def __post_init__(self) -> None:
        check_name("attribute", self.name)
        if not self.inputs or not self.outputs:
            raise RpcoreError(f"Attribute '{self.name}' needs an input set and an output.")
        for inputs in self.inputs:
            check_name("input set", inputs.name)
        _check_unique(self.name, "input set", (inputs.name for inputs in self.inputs))
        _check_unique(self.name, "output", (output.name for output in self.outputs))
        _check_unique(self.name, "parameter", (p.name for p in self.settings()))
        _check_unique(self.name, "parameter label", (p.label for p in self.parameters))
        for name in (name for pair in self.crossplots for name in pair):
            self.output(name)

    def input_set(self, name: str) -> InputSet:
        for inputs in self.inputs:
            if inputs.name == name.replace("_", "-"):
                return inputs
        raise RpcoreError(unknown(f"{self.name} input set", name, (s.name for s in self.inputs)))

    def output(self, name: str) -> Output:
        for output in self.outputs:
            if plain_name(output.name) == plain_name(name):
                return output
        raise RpcoreError(unknown(f"{self.name} output", name, (o.name for o in self.outputs)))

    def outputs_of(self, inputs: InputSet) -> tuple[Output, ...]:
        """The outputs that a set gives, in declared order."""
        return tuple(o for o in self.outputs if inputs.outputs is None or o.name in inputs.outputs)

    def parameters_of(self, inputs: InputSet) -> tuple[Parameter, ...]:
        """The parameters that a set reads, in declared order."""
        names = inputs.parameters
        return tuple(p for p in self.parameters if names is None or p.name in names)

    def settings(self, inputs: InputSet | None = None) -> tuple[Parameter, ...]:
        """All that a user can set, for one input set or for any: parameters and window sizes."""
        parameters = self.parameters if inputs is None else self.parameters_of(inputs)
        contexts = [s.context for s in (self.inputs if inputs is None else (inputs,))]
        sizes = [n for c in contexts if isinstance(c, Window) for n in (c.samples, c.traces)]
        return (*parameters, *dict.fromkeys(sizes))


def plain_name(name: str) -> str:
    """A name as it is compared: hyphens are underscores, and case does not count."""
    return name.strip().lower().replace("-", "_")


def check_name(kind: str, name: str) -> None:
    """Names become commands and file names, so they keep to a safe alphabet."""
    if not re.fullmatch(r"[a-z][a-z0-9]*(-[a-z0-9]+)*", name):
        raise RpcoreError(f"The {kind} name '{name}' must be lower-case words joined by hyphens.")


def _check_unique(attribute: str, kind: str, names: Iterable[str]) -> None:
    listed = list(names)
    for name in listed:
        if listed.count(name) > 1:
            raise RpcoreError(f"Attribute '{attribute}' declares the {kind} '{name}' twice.")
