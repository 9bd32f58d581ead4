"""The declaration of an attribute, which is all that logs, volumes and OpendTect work from."""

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
    """The context of a kernel whose output at a sample depends only on that sample.

    The arrays may have any shape. This is the default context of an `InputSet`.

    Examples
    --------
    >>> from rpcore import InputSet
    >>> from rpcore.roles import IP, IS
    >>> InputSet((IP, IS)).context
    Sample()
    """


@dataclass(frozen=True)
class Window:
    """The context of a kernel whose output depends on nearby samples and traces.

    Inputs have the shape (traces, inlines, crosslines, samples), with the centre trace in the
    middle, and outputs have the shape (traces, samples). A 2D line or a log has one inline. A
    missing neighbour is replaced by the centre trace. OpendTect sends zeros both for undefined
    samples and beyond the ends of the data, so a kernel must treat those alike.

    Parameters
    ----------
    samples, traces : Number
        The integer parameters that set the half-width of the window, in samples and in traces.

    Examples
    --------
    >>> from rpcore import InputSet, Number, Window
    >>> from rpcore.roles import GRADIENT, INTERCEPT
    >>> window = Window(
    ...     Number("half_window", "Half window", 25, integer=True),
    ...     Number("step_out", "Step-out", 1, integer=True),
    ... )
    >>> InputSet((INTERCEPT, GRADIENT), context=window).context.samples.default
    25
    """

    samples: Number
    traces: Number


@dataclass(frozen=True)
class Trace:
    """The context of a kernel whose output depends on the whole trace.

    The arrays have the shape (traces, samples). The block also holds `z`, the time (ms) or depth
    (m) of each sample, with the shape (samples,).

    Parameters
    ----------
    minimum_samples : int, default 2
        The shortest trace that the kernel accepts. A shorter one raises an error.

    Examples
    --------
    >>> from rpcore import InputSet, Trace
    >>> from rpcore.roles import IP
    >>> InputSet((IP,), context=Trace(minimum_samples=32)).context
    Trace(minimum_samples=32)
    """

    minimum_samples: int = 2


@dataclass(frozen=True)
class Gather:
    """The context of a kernel that reads pre-stack gathers, which only SEG-Y can supply.

    Inputs have the shape (gathers, fold, samples), and outputs have the shape (gathers, samples).
    The block also holds `offset`, the offset field of each trace, with the shape (gathers, fold).
    Short gathers are padded with NaN.

    Examples
    --------
    >>> from rpcore import Gather, InputSet, Role
    >>> InputSet((Role("gathers", "Angle gathers", amplitude=True),), context=Gather()).name
    'gathers'
    """


Context: TypeAlias = Sample | Window | Trace | Gather


@dataclass(frozen=True)
class InputSet:
    """A set of inputs that is enough to compute an attribute.

    Parameters
    ----------
    roles : tuple of Role
        The inputs.
    name : str, optional
        The name by which a user chooses the set. The default joins the roles' names with hyphens.
    context : Sample, Window, Trace or Gather, optional
        Which samples an output depends on. The default is `Sample()`.
    outputs, parameters : tuple of str, optional
        The names of the outputs that this set gives, and of the parameters that it reads. The
        default is all of them.
    check : callable, optional
        A function that takes the parameter values, and returns the reason why the set cannot be
        used with them, or None if it can.

    Examples
    --------
    >>> from rpcore import InputSet
    >>> from rpcore.roles import RHO, VP, VS
    >>> InputSet((VP, VS, RHO)).name
    'vp-vs-rho'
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
        """The names of the roles, in order."""
        return tuple(role.name for role in self.roles)


@dataclass(frozen=True)
class Output:
    """One result of an attribute.

    Parameters
    ----------
    name : str
        The key under which the kernel returns it.
    label : str
        The name shown in figures and in OpendTect.
    unit : str, optional
        Its unit, as it is printed.
    categorical : bool, default False
        Whether its values are codes, which must not be averaged or interpolated.

    Examples
    --------
    >>> from rpcore import Output
    >>> Output("mu_rho", "Mu-rho", "GPa·g/cm³").categorical
    False
    """

    name: str
    label: str
    unit: str = ""
    _: KW_ONLY
    categorical: bool = False


@dataclass(frozen=True)
class Sampling:
    """The sample interval of a trace or a log.

    Parameters
    ----------
    step : float
        The interval, in ms of two-way time or in m of depth.
    domain : {"time", "depth"}, default "time"
        Whether the samples are in time or in depth.

    Examples
    --------
    >>> from rpcore import Sampling
    >>> Sampling(4.0)
    Sampling(step=4.0, domain='time')
    """

    step: float
    domain: Literal["time", "depth"] = "time"


@dataclass(frozen=True)
class Setup:
    """What an attribute's `prepare` function is told before the first block.

    Attributes
    ----------
    values : Values
        The value of each parameter that the input set reads.
    inputs : InputSet
        The input set in use.
    outputs : tuple of str
        The names of the outputs that are wanted.
    sampling : Sampling or None
        The sample interval. It can be None only in the `Sample` context.
    mutes_marked : bool
        Whether a mute in amplitudes is NaN, so that a zero is data. This is true on volumes, whose
        reader sees whole traces. In OpendTect and on arrays, a zero may be either.
    defaulted : frozenset of str
        The names of the parameters that the user did not set.

    Examples
    --------
    >>> from rpcore import InputSet, Setup
    >>> from rpcore.roles import IP, IS
    >>> Setup({"c": 2.0}, InputSet((IP, IS)), ("fluid_term",)).values["c"]
    2.0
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
    """The declaration of an attribute, from which it runs on logs, on volumes and in OpendTect.

    Parameters
    ----------
    name : str
        Lower-case words joined by hyphens.
    label : str
        The name shown in figures and in OpendTect's menu.
    description : str
        A few sentences that tell the user what it computes.
    inputs : tuple of InputSet
        The alternative sets of inputs, with the preferred one first.
    outputs : tuple of Output
        The results.
    prepare : callable
        A function that is called once per run with a `Setup`, and returns the kernel. The kernel
        takes arrays by role and returns arrays by output name. It need return only `Setup.outputs`.
        It must leave its inputs unchanged, take no statistics from its block, and be safe to call
        from several threads at once.
    parameters : tuple of Parameter, optional
        What a user can set.
    specialise : callable, optional
        For an attribute whose inputs or outputs depend on its parameters, a function that takes
        their values and returns the declaration that fits them.
    accepts : tuple of str, optional
        The names of other attributes whose calibrations also apply to this one, through the
        parameters that they share.
    crossplots : tuple of (str, str), optional
        Pairs of output names, x and y, that a report plots against each other.

    Raises
    ------
    RpcoreError
        If a name is malformed or repeated, or there is no input set or no output.

    Examples
    --------
    >>> from rpcore import Attribute, InputSet, Output
    >>> from rpcore.roles import IP, IS
    >>> from rpcore.testing import check_attribute
    >>> ratio = Attribute(
    ...     name="shear-ratio",
    ...     label="Shear ratio",
    ...     description="S impedance divided by P impedance.",
    ...     inputs=(InputSet((IP, IS)),),
    ...     outputs=(Output("ratio", "Is/Ip"),),
    ...     prepare=lambda setup: lambda block: {"ratio": block["is"] / block["ip"]},
    ... )
    >>> check_attribute(ratio)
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
        """Find an input set by its name.

        Parameters
        ----------
        name : str
            The name of the set, such as "ip-is".

        Returns
        -------
        InputSet
            The set.

        Raises
        ------
        RpcoreError
            If the attribute has no such set.
        """
        for inputs in self.inputs:
            if inputs.name == name.replace("_", "-"):
                return inputs
        raise RpcoreError(unknown(f"{self.name} input set", name, (s.name for s in self.inputs)))

    def output(self, name: str) -> Output:
        """Find an output by its name.

        Parameters
        ----------
        name : str
            The name, in any letter case, with hyphens or underscores.

        Returns
        -------
        Output
            The output.

        Raises
        ------
        RpcoreError
            If the attribute has no such output.
        """
        for output in self.outputs:
            if plain_name(output.name) == plain_name(name):
                return output
        raise RpcoreError(unknown(f"{self.name} output", name, (o.name for o in self.outputs)))

    def outputs_of(self, inputs: InputSet) -> tuple[Output, ...]:
        """List the outputs that an input set gives.

        Parameters
        ----------
        inputs : InputSet
            One of the attribute's input sets.

        Returns
        -------
        tuple of Output
            The outputs, in the order in which they were declared.
        """
        return tuple(o for o in self.outputs if inputs.outputs is None or o.name in inputs.outputs)

    def parameters_of(self, inputs: InputSet) -> tuple[Parameter, ...]:
        """List the parameters that an input set reads.

        Parameters
        ----------
        inputs : InputSet
            One of the attribute's input sets.

        Returns
        -------
        tuple of Parameter
            The parameters, in the order in which they were declared.
        """
        names = inputs.parameters
        return tuple(p for p in self.parameters if names is None or p.name in names)

    def settings(self, inputs: InputSet | None = None) -> tuple[Parameter, ...]:
        """List everything that a user can set.

        Parameters
        ----------
        inputs : InputSet, optional
            An input set, to list only what applies to it.

        Returns
        -------
        tuple of Parameter
            The parameters, followed by the sizes of any window.
        """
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
