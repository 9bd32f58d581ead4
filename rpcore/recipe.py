"""An attribute with its parameters filled in, and the choice of inputs to run it on."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from rpcore.computation import Computation, Line
from rpcore.errors import MissingDataError, RpcoreError
from rpcore.plugin.attribute import Attribute, Gather, InputSet, Output, Sample, Sampling, Setup
from rpcore.plugin.parameters import StoredParameter, Values, parse_settings, with_defaults
from rpcore.scale import SeismicScale


@dataclass(frozen=True)
class Recipe:
    """An attribute with its settings, ready to apply to logs, volumes or arrays, or in OpendTect.

    `rpcore_adapters.recipes.make_recipe` makes one from an attribute's name or a calibration.

    Parameters
    ----------
    attribute : Attribute
        The attribute to compute.
    settings : Values, optional
        Parameter values by name, as numbers or as text. Those left out take their defaults.
    input_set : str, optional
        The name of the input set to use. By default it is chosen from the inputs available.
    line : Line, optional
        A calibration's straight line, which converts the result to the target's units.
    source : str, optional
        The name of the calibration that the settings came from.
    made_from : tuple of str, optional
        The wells on which the settings were fitted. None of them counts as a blind well.

    Raises
    ------
    RpcoreError
        If a setting is unknown or out of range.

    Examples
    --------
    >>> from rpcore import Recipe, get_registry
    >>> recipe = Recipe(get_registry().attribute("fluid-term"), {"c": "2.2"})
    >>> recipe.settings
    {'c': 2.2}
    """

    attribute: Attribute
    settings: Values = field(default_factory=dict)
    _: KW_ONLY
    input_set: str | None = None
    line: Line | None = None
    source: str = ""
    made_from: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        attribute = self.attribute
        settings = parse_settings(attribute.settings(), self.settings, attribute.name)
        object.__setattr__(self, "settings", settings)
        # A polygon set or a wavelet carries its own wells.
        carried = (well for value in settings.values() for well in getattr(value, "fitted_on", ()))
        object.__setattr__(self, "made_from", tuple(dict.fromkeys([*self.made_from, *carried])))
        if attribute.specialise is not None:
            object.__setattr__(self, "attribute", attribute.specialise(self.values()))

    def values(self, inputs: InputSet | None = None) -> dict[str, Any]:
        """Get the value of every setting, including the defaults.

        Parameters
        ----------
        inputs : InputSet, optional
            An input set, to get only the settings that it reads.

        Returns
        -------
        dict of str to object
            The values by name.

        Examples
        --------
        >>> from rpcore import Recipe, get_registry
        >>> Recipe(get_registry().attribute("fluid-term"), {"c": 2}).values()["c"]
        2.0
        """
        return with_defaults(self.attribute.settings(inputs), self.settings)

    def fitted_scales(self) -> dict[str, SeismicScale | None]:
        """Get the scale at which each scale-dependent part of the recipe was fitted.

        A constant alone holds at any scale, so it is not listed. Nor is a polygon set that names no
        well, because it may have been drawn on cubes.

        Returns
        -------
        dict of str to SeismicScale or None
            The scale of each part, under its name in messages. None means log scale.

        Examples
        --------
        >>> from rpcore import Recipe, get_registry
        >>> Recipe(get_registry().attribute("fluid-term")).fitted_scales()
        {}
        """
        found = {f"The line to {self.line.label}": self.line.scale} if self.line else {}
        for parameter in self.attribute.parameters:
            given = self.settings.get(parameter.name)
            if isinstance(parameter, StoredParameter) and given is not None:
                found |= parameter.scales_of(given)
        return found

    def outputs(self, inputs: InputSet, names: Sequence[str] | None = None) -> tuple[Output, ...]:
        """Get the declarations of the outputs to compute.

        Parameters
        ----------
        inputs : InputSet
            The input set that will be used.
        names : sequence of str, optional
            The outputs wanted. The default is all that the input set gives.

        Returns
        -------
        tuple of Output
            The outputs. A recipe with a `line` has only one, in the target's units.

        Raises
        ------
        RpcoreError
            If a name is not an output of this recipe.

        Examples
        --------
        >>> from rpcore import Recipe, get_registry
        >>> recipe = Recipe(get_registry().attribute("fluid-term"))
        >>> recipe.outputs(recipe.choose(["ip", "is"]))[0].name
        'fluid_term'
        """
        if self.line is not None:
            return (self.line.output_for(self.attribute, names),)
        if names is None:
            return self.attribute.outputs_of(inputs)
        return tuple(self.attribute.output(name) for name in names)

    def choose(
        self,
        available: Collection[str],
        outputs: Sequence[str] | None = None,
        *,
        given: bool = False,
        gathers: bool = False,
        by_sample: bool = False,
    ) -> InputSet:
        """Choose the input set to use.

        By default this is the first set that is complete. A similar set that gives more outputs is
        preferred to it, and so is a part of it that gives as many.

        Parameters
        ----------
        available : collection of str
            The names of the roles that are available.
        outputs : sequence of str, optional
            The outputs that the set must give.
        given : bool, default False
            Whether the user named these inputs one by one. If so, as many as possible are used.
        gathers : bool, default False
            Whether the inputs can be pre-stack gathers.
        by_sample : bool, default False
            Whether to allow only sets that work sample by sample, for rows without neighbours.

        Returns
        -------
        InputSet
            The chosen set.

        Raises
        ------
        MissingDataError
            If no input set is complete and suits the settings.

        Examples
        --------
        >>> from rpcore import Recipe, get_registry
        >>> Recipe(get_registry().attribute("fluid-term")).choose(["ip", "is", "gr"]).role_names
        ('ip', 'is')
        """
        attribute = self.attribute
        sets = [attribute.input_set(self.input_set)] if self.input_set else attribute.inputs
        sets = [s for s in sets if gathers or not isinstance(s.context, Gather)]
        sets = [s for s in sets if not by_sample or isinstance(s.context, Sample)]
        present = [s for s in sets if set(s.role_names) <= set(available)]
        usable = [s for s in present if self._objection(s, outputs) is None]
        if not usable:
            raise MissingDataError(self._shortfall(sets, present, available, outputs))
        if given:
            return max(usable, key=lambda s: len(s.roles))
        # Another context is another method, and is used only on request.
        usable = [s for s in usable if s.context == usable[0].context]
        most = max(len(self.outputs(s, outputs)) for s in usable)
        usable = [s for s in usable if len(self.outputs(s, outputs)) == most]
        parts = [s for s in usable if set(s.roles) <= set(usable[0].roles)]
        return min(parts, key=lambda s: len(s.roles))

    def prepare(
        self,
        inputs: InputSet,
        outputs: Sequence[str] | None = None,
        sampling: Sampling | None = None,
        *,
        mutes_marked: bool = False,
    ) -> Computation:
        """Prepare the kernel. Call this once for a whole run.

        Parameters
        ----------
        inputs : InputSet
            The input set, usually from `choose`.
        outputs : sequence of str, optional
            The outputs wanted. The default is all that the input set gives.
        sampling : Sampling, optional
            The sample interval. It is required unless the attribute works sample by sample.
        mutes_marked : bool, default False
            Whether mutes in amplitudes are already NaN, so that a zero is data.

        Returns
        -------
        Computation
            The prepared attribute. Its `on_arrays` method runs it on arrays in rpcore's units.

        Raises
        ------
        RpcoreError
            If the input set does not suit the outputs or settings, or the sampling is missing.

        Examples
        --------
        >>> from rpcore import Recipe, get_registry
        >>> recipe = Recipe(get_registry().attribute("fluid-term"), {"c": 2})
        >>> computation = recipe.prepare(recipe.choose(["ip", "is"]))
        >>> computation.on_arrays({"ip": [7000.0], "is": [4000.0]})["fluid_term"].tolist()
        [17.0]
        """
        if (objection := self._objection(inputs, outputs)) is not None:
            raise RpcoreError(f"{self.attribute.name} from {_listed(inputs)}: {objection}.")
        if sampling is None and not isinstance(inputs.context, Sample):
            raise RpcoreError(
                f"{self.attribute.name} works along traces: give their sampling, as in "
                "sampling=rpcore.Sampling(4.0) for 4 ms."
            )
        wanted = self.outputs(inputs, outputs)
        names = tuple(output.name for output in wanted)
        values = self.values(inputs)
        defaulted = frozenset(values.keys() - self.settings.keys())
        setup = Setup(values, inputs, names, sampling, mutes_marked, defaulted)
        return Computation(self.attribute, setup, wanted, self.attribute.prepare(setup), self.line)

    def _objection(self, inputs: InputSet, outputs: Sequence[str] | None) -> str | None:
        gives = {output.name for output in self.attribute.outputs_of(inputs)}
        if lacking := [o.name for o in self.outputs(inputs, outputs) if o.name not in gives]:
            return f"these inputs do not give {', '.join(lacking)}"
        reads = {parameter.name for parameter in self.attribute.settings(inputs)}
        if unread := [name for name in self.settings if name not in reads]:
            return f"with these inputs, {', '.join(unread)} has no effect and must be left out"
        return inputs.check(self.values(inputs)) if inputs.check else None

    def _shortfall(
        self,
        sets: Sequence[InputSet],
        present: Sequence[InputSet],
        available: Collection[str],
        outputs: Sequence[str] | None,
    ) -> str:
        fitting = [s for s in sets if self._objection(s, outputs) is None]
        parts = [shortfall(self.attribute.name, fitting, available)] if fitting else []
        parts += [f"From {_listed(s)}: {self._objection(s, outputs)}." for s in present[:1]]
        return " ".join(parts) or shortfall(self.attribute.name, self.attribute.inputs, available)


def shortfall(owner: str, sets: Sequence[InputSet], available: Collection[str]) -> str:
    """The message for roles that complete none of `sets`."""
    lacking = min(([r for r in s.roles if r.name not in available] for s in sets), key=len)
    named = ", ".join(f"{role.name} ({role.label})" for role in lacking)
    choices = "; or ".join(dict.fromkeys(_listed(s) for s in sets))
    return f"{owner} lacks {named or 'suitable inputs'}. It takes {choices}."


def _listed(inputs: InputSet) -> str:
    return " + ".join(inputs.role_names)
