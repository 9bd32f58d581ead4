"""The verdict: for each question that was calibrated, the best answer and how sure it is."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from rpcore.calibration import Calibration, tries
from rpcore.curves import CurveRef, output_curve
from rpcore.evidence import LEAST_GAIN, WEAK_R, Evidence
from rpcore.fitting.verdict import beside_plain
from rpcore.logs import Interval
from rpcore.plugin.parameters import Choice, describe
from rpcore.plugin.registry import get_registry
from rpcore.roles import GR, SW, VSH
from rpcore_adapters.wells.calibration_tables import judged, quoted

_QUESTIONS = {SW.label: "Fluid", VSH.label: "Lithology", GR.label: "Lithology"}


@dataclass(frozen=True)
class Answer:
    """A field's record with those of its wells, or one well's record alone."""

    record: Calibration
    wells: tuple[Calibration, ...] = ()

    @property
    def strength(self) -> float:
        """The mean r at wells left out, where there are several; or else |r|."""
        found = self.record.figures
        return found.score if found else abs(self.record.r or 0.0)

    @property
    def curve(self) -> CurveRef:
        attribute = get_registry().attribute(self.record.attribute)
        return output_curve(attribute, None, self.record.parameters)

    @property
    def constant(self) -> str:
        return f"{self.record.parameter.replace('chi', 'χ')} = {quoted(self.record)[0]}"

    @property
    def label(self) -> str:
        """The attribute, with any choice that changes what its r is of, such as the form of EEI."""
        options = self.record.options
        method = get_registry().calibrators.get(options.get("based_on", self.record.method))
        chosen = {
            option.name: options.get(option.name)
            for option in (method.options if method and method.target else ())
            if isinstance(option, Choice) and options.get(option.name) != option.default
        }
        return f"{self.curve.label} ({words})" if (words := describe(chosen)) else self.curve.label

    def __str__(self) -> str:
        return f"{self.label} at {self.constant}"


@dataclass(frozen=True)
class Finding:
    """The answers for one target, interval and set of scenarios, the best first."""

    question: str
    answers: tuple[Answer, ...]

    @property
    def best(self) -> Answer:
        return self.answers[0]

    @property
    def rivals(self) -> list[Calibration]:
        """The records among which the best was picked. One well's never displaces a field's."""
        tested = "wells" in self.best.record.evidence
        return [a.record for a in self.answers if ("wells" in a.record.evidence) == tested]

    @property
    def figures(self) -> Evidence | None:
        """Those of the best answer, with chance raised to allow for its rivals."""
        found = self.best.record.figures
        return found and found.best_of(tries(self.rivals))

    @property
    def is_usable(self) -> bool:
        found = self.figures
        return found is None or (found.verdict != "do not use" and found.score >= WEAK_R)

    @property
    def cells(self) -> list[str | None]:
        """Its row of the opening table, after the question and before the verdict."""
        best = self.best
        blind, chance, plain, _ = judged(self.figures)
        if (found := self.figures) and not found.blind:
            blind = f"no blind well\n({found.score:.2f} in the fit)"
        if plain and (label := best.record.evidence.get("plain", "Ip")) != "Ip":
            plain += f" ({label})"
        return [best.label, best.constant, quoted(best.record)[1], blind, chance, plain]

    @property
    def reasons(self) -> str:
        """Why the verdict is what it is."""
        record, found = self.best.record, self.figures
        if found is None:
            return str(record.evidence.get("verdict", ""))
        sentences = [f"The verdict is “{found.verdict}”, because {found.reason}."]
        sentences += (text for _, text in beside_plain(found, record.evidence.get("plain", "Ip")))
        if found.chance is None:
            sentences.append("Calibrate again to test it against chance.")
        elif (count := len(self.rivals)) > 1:
            sentences.append(f"r by chance allows for its being the best of {count} calibrations.")
        return " ".join(sentences)

    @property
    def interval(self) -> Interval:
        record = self.best.record
        return Interval(record.zone, record.top, record.base)

    @property
    def scenarios(self) -> list[str]:
        return list(self.best.record.evidence.get("scenarios", ()))

    @property
    def scope(self) -> str:
        record = self.best.record
        wells = f"well {record.well}" if record.well else f"{len(record.sources)} wells"
        parts = [wells if record.sources else "core", str(self.interval), *self.scenarios]
        return ", ".join(part for part in parts if part)


def findings(records: Iterable[Calibration]) -> list[Finding]:
    """Fluid, then lithology, then the rest. Not from stale records, or absent plugins."""
    installed = get_registry().attributes
    groups: dict[tuple[object, ...], list[Calibration]] = {}
    for record in (x for x in records if not x.stale and x.attribute in installed):
        subject = record.evidence.get("label") if record.target else record.method
        where = record.zone, record.top, record.base, *record.evidence.get("scenarios", ())
        groups.setdefault((subject, *where), []).append(record)
    found = [Finding(_question(group[0]), _answers(group)) for group in groups.values()]
    order = list(_QUESTIONS.values())
    return sorted(
        found,
        key=lambda finding: (
            not finding.is_usable,
            next((n for n, q in enumerate(order) if finding.question.startswith(q)), len(order)),
            -finding.best.record.samples,
        ),
    )


def _question(record: Calibration) -> str:
    if record.target is None:
        method = get_registry().calibrators.get(record.options.get("based_on", record.method))
        return method.label if method else record.name.partition(",")[0]
    label: str = record.evidence["label"]
    return f"{_QUESTIONS[label]} ({label.lower()})" if label in _QUESTIONS else label


def _answers(records: Sequence[Calibration]) -> tuple[Answer, ...]:
    """Those tested on other wells come first, then those beyond chance, then the strongest.

    A warning settles a near tie.
    """

    def rank(answer: Answer) -> tuple[bool, bool, float]:
        found = answer.record.figures
        failed = found is not None and found.verdict == "do not use"
        doubt = LEAST_GAIN if answer.record.warnings else 0.0
        return "wells" not in answer.record.evidence, failed, doubt - answer.strength

    answers = [
        Answer(field, tuple(x for x in records if _is_part_of(x, field)))
        for field in records
        if field.well is None
    ]
    answers += [Answer(x) for x in records if x.well and not any(x in a.wells for a in answers)]
    return tuple(sorted(answers, key=rank))


def _is_part_of(record: Calibration, field: Calibration) -> bool:
    own = {row["well"]: row["own_value"] for row in field.evidence.get("wells", ())}
    return record.method == field.method and own.get(record.well) == record.value
