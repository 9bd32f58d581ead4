"""The warnings about an inversion, which give the reasons to doubt it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from rpcore.errors import argument
from rpcore.seismic.control import PHASES
from rpcore.seismic.inversion import Inversion
from rpcore.seismic.results import InvertedCurve, stack_tie

# A stack that is out by this many ms would have spoilt the gradient.
_NOTABLE_SHIFT = 4.0
# Below this r at the wells that tie, a stack carries almost nothing of the logs.
_LEAST_STACK_TIE = 0.15


def findings(
    inversion: Inversion, wanted: Sequence[str], reversal: tuple[float, float] | None
) -> Iterator[str]:
    """The warnings for the results that are `wanted`. `reversal` is as `joint_tie` gives it."""
    yield from _stacks(inversion)
    if reversal is not None:
        other = "reverse" if inversion.polarity == "normal" else "normal"
        yield (
            f"The wells favour {other} polarity: their mean tie has r = {reversal[1]:.2f} there, "
            f"against {reversal[0]:.2f} as stated. With the wrong polarity, hard and soft rock "
            "change places. Check the processing report, and try "
            f"{argument('polarity', value=other)}."
        )
    yield from _ties(inversion)
    if inversion.response is None:
        yield (
            "No well ties, so the seismic adds nothing, and the result is the low-frequency model "
            "alone. Check the polarity, the time-depth relations and the wells' positions."
        )
    elif not any(result.weight for result in inversion.results):
        evidence = inversion.result("ip").evidence
        figures = (
            evidence and f" (r = {evidence.score:.2f} for Ip, and {evidence.chance:.2f} by chance)"
        )
        yield (
            f"At the blind wells the seismic does no better than chance{figures or ''}. It adds "
            "nothing, so the result is the low-frequency model alone."
        )
    else:
        others = [inversion.result(name).curve.label for name in wanted if name != "ip"]
        if others and len(inversion.stacks) == 1:
            yield (
                f"One stack holds no AVO information. The result for {', '.join(others)} only "
                "repeats its correlation with that stack at the wells, and cannot separate fluid "
                "from lithology. Add another angle."
            )
        untested = [name for name in wanted if inversion.result(name).evidence is None]
        if untested:
            yield _untested(inversion, untested)
        for result in (inversion.result(name) for name in wanted if name not in untested):
            yield from _gain(result)


def _stacks(inversion: Inversion) -> Iterator[str]:
    nearest = inversion.stacks[0].angle
    for index, stack in enumerate(inversion.stacks):
        if abs(stack.shift) >= _NOTABLE_SHIFT:
            yield (
                f"The stack at {stack.angle:g}° is {abs(stack.shift):g} ms "
                f"{'later' if stack.shift > 0 else 'earlier'} than the one at {nearest:g}°. The "
                "inversion corrects this, but attributes computed straight from the stacks do not."
            )
        if stack.is_reversed:
            yield (
                f"The stacks at {inversion.stacks[index - 1].angle:g}° and {stack.angle:g}° look "
                f"opposite in polarity (r = {stack.likeness:.2f}). AVO seldom does that to a whole "
                "window: check both files."
            )
        if (r := stack_tie(inversion.wells, index)) is not None and r < _LEAST_STACK_TIE:
            yield (
                f"The stack at {stack.angle:g}° does not match the wells (r = {r:.2f}), so it "
                "gets almost no weight. Check its angle, its polarity and its file."
            )


def _ties(inversion: Inversion) -> Iterator[str]:
    for tie in inversion.wells:
        if not tie.is_tied and tie.r is not None and (inversion.response or tie.problem):
            reason = tie.problem or f"Its r is {tie.r:.2f}, and chance reaches {tie.chance:.2f}."
            yield (
                f"{tie.well} does not tie. {reason} It is not used to estimate the wavelets, but "
                "it is used in the low-frequency model and the blind test."
            )
    if inversion.response and abs(phase := inversion.response.phase) >= PHASES[-3]:
        yield (
            f"The wavelets' phase is {phase:+g}°, at which the ties cannot confirm the polarity. "
            "Check it in the processing report."
        )


def _untested(inversion: Inversion, names: Sequence[str]) -> str:
    listed = ", ".join(inversion.result(name).curve.label for name in names)
    on_seismic = [tie.well for tie in inversion.wells if tie.r is not None]
    cause = (
        f"only {on_seismic[0]} lies on the stacks"
        if len(on_seismic) == 1
        else "too few wells at separate locations both tie and have the necessary logs"
    )
    return (
        f"No blind test was possible for {listed}, because {cause}. Nothing shows that the result "
        "holds away from the wells that made it, and its standard deviation is only a guide."
    )


def _gain(result: InvertedCurve) -> Iterator[str]:
    """A sentence if the blind wells show that the seismic adds little to a result, or nothing."""
    if result.gain == "use" or result.evidence is None:
        return
    label, evidence = result.curve.label, result.evidence
    figures = (
        f"at the blind wells its error is {result.error:.1%}, against {result.model_error:.1%} "
        f"for the model alone, and r is {evidence.score:.2f}, against "
        f"{evidence.chance:.2f} by chance"
    )
    if result.weight == 0:
        yield f"The seismic adds nothing to {label}: {figures}. The result is the model alone."
    elif result.weight < 1:
        yield (
            f"The seismic adds little to {label}: {figures}. Only {result.weight:.0%} of its "
            "update is applied, since more did worse than the model."
        )
    else:
        yield f"The seismic adds little to {label}: {figures}."
