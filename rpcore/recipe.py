"""An attribute with its parameters filled in, and the choice of inputs to run it on."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from rpcore.computation import Computation, Line
from rpcore.errors import MissingDataError, RpcoreError
from rpcore.plugin.attribute import Attribute, Gather, InputSet, Output, Sample, Sampling, Setup
from rpcore.plugin.parameters import PolygonSetParameter, Values, parse_settings, with_defaults
from rpcore.scale import SeismicScale


@dataclass(frozen=True)
class Recipe:
    """What to compute, on whichever route.

    `settings` holds only what was given; text is parsed. `input_set` forces one set by name.
    `line` maps the result to a calibration's target, and `source` names that calibration.
    `made_from` names the wells that the settings were fitted on, none of which is a blind well.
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
        """The value of every setting (of one input set, if given), defaults included."""
        return with_defaults(self.attribute.settings(inputs), self.settings)

    def fitted_scales(self) -> dict[str, SeismicScale | None]:
        """The scale of each part that depends on one, by its name in messages. None is log scale.

        A bare constant holds at any scale. A polygon set that names no well may have been drawn on
        cubes, so nothing is said of it.
        """
        found = {f"The line to {self.line.label}": self.line.scale} if self.line else {}
        for parameter in self.attribute.parameters:
            given = self.settings.get(parameter.name)
            if isinstance(parameter, PolygonSetParameter) and given and given.made_from:
                scale = given.statistics_scale if parameter.statistics else given.scale
                found[f"The polygon set '{given.name}'"] = scale
        return found

    def outputs(self, inputs: InputSet, names: Sequence[str] | None = None) -> tuple[Output, ...]:
        """The outputs of those names, or all that the set gives."""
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
        """The input set to use, of the roles `available`.

        Roles that a user has `given` one by one are used as fully as possible. Of those that a
        well merely has, the first set that suffices is taken, or one like it that gives more, or a
        part of it that gives as much. `by_sample` is for rows that have no neighbours.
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
        """Prepare the kernel, once for a whole run."""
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
            return f"these do not give {', '.join(lacking)}"
        reads = {parameter.name for parameter in self.attribute.settings(inputs)}
        if unread := [name for name in self.settings if name not in reads]:
            return f"with these, {', '.join(unread)} has no effect and must be left out"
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
