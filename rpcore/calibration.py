"""A calibration: an attribute with its parameters filled in, and the evidence for them."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, datetime
from typing import Any

from rpcore.computation import Line
from rpcore.evidence import Evidence
from rpcore.plugin.parameters import Values


@dataclass(frozen=True, kw_only=True)
class Calibration:
    """A calibrated constant, with the evidence for it.

    Records never change. Calibrating again adds a new record with the same name.

    Attributes
    ----------
    name : str
        The name by which the record is stored and applied.
    method : str
        The name of the calibrator that found the constant.
    attribute, parameter : str
        The attribute that the constant belongs to, and the parameter that it sets.
    parameters : Values
        Every parameter needed to apply the calibration, including the constant.
    value : float
        The constant, `parameters[parameter]`, in that parameter's unit.
    target : str or None
        The target curve, if the method has one.
    well : str or None
        The well that was calibrated, or None for the whole field.
    zone : str or None
        The zone that was used, if any.
    top, base : float or None
        The limits of measured depth that were used, in m, if any.
    r : float or None
        The signed correlation with the target.
    samples : int
        The number of samples in the fit.
    interval : tuple or None
        The ends of the 90% interval. An unbounded end is None. For an angle that repeats every
        180°, the first end exceeds the second when the interval passes through ±90°.
    warnings : tuple of str
        The reasons to doubt the result.
    line : Line or None
        The straight line that converts the attribute to the target's units.
    options : Values
        The options with which the calibrator was run.
    evidence : Values
        The results of the checks, as JSON data. The manual's page on methods describes them.
    sources : mapping
        For each well, the part of `WellData.fingerprint` that the result depends on.
    version : str
        The version of rpcore that made the record.
    created : datetime
        When the record was made, in UTC.
    id : int or None
        The record's number in the store. The store sets it, and the next two, when it reads.
    stale : tuple of str
        What has changed since the record was made. It is empty if nothing has.
    superseded : bool
        Whether a later record has the same name.

    Examples
    --------
    >>> from rpcore import Calibration
    >>> record = Calibration(
    ...     name="fluid",
    ...     method="manual",
    ...     attribute="poisson-impedance",
    ...     parameter="c",
    ...     parameters={"c": 1.4},
    ...     value=1.4,
    ... )
    >>> record.to_json()["stale"]
    False
    """

    name: str
    method: str
    attribute: str
    parameter: str
    parameters: Values
    value: float
    target: str | None = None
    well: str | None = None
    zone: str | None = None
    top: float | None = None
    base: float | None = None
    r: float | None = None
    samples: int = 0
    interval: tuple[float | None, float | None] | None = None
    warnings: tuple[str, ...] = ()
    line: Line | None = None
    options: Values = field(default_factory=dict)
    evidence: Values = field(default_factory=dict)
    sources: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    version: str = ""
    created: datetime = field(default_factory=lambda: datetime.now(UTC))
    id: int | None = None
    stale: tuple[str, ...] = ()
    superseded: bool = False

    @property
    def figures(self) -> Evidence | None:
        """The correlation, that of the plain alternative and that of chance, with their verdict.

        It is None without a target. A record from release 0.1.0 has no chance level.
        """
        if self.target is None:
            return None
        stored = self.evidence
        # Release 0.1.0 kept each well's figure, and not their mean.
        each = [row["agreement"] or 0.0 for row in stored.get("wells", ())]
        blind = stored.get("r_blind", sum(each) / len(each) if each else None)
        found = correlation_evidence(self.r, blind, stored.get("r_ip"))
        return replace(found, chance=stored.get("r_chance"), chance_gain=stored.get("gain_chance"))

    def to_json(self) -> dict[str, Any]:
        """Convert the record to plain JSON data.

        Returns
        -------
        dict of str to object
            The fields of the record. Here "stale" is true or false, and "changed" lists the
            reasons.
        """
        return asdict(self) | {
            "created": self.created.isoformat(timespec="seconds"),
            "stale": bool(self.stale),
            "changed": list(self.stale),
        }


def correlation_evidence(r: float | None, r_blind: float | None, r_plain: float | None) -> Evidence:
    """A calibration is scored by r on wells left out, or by its own |r| if there are none."""
    own = 0.0 if r is None or math.isnan(r) else abs(r)
    return Evidence(
        score=own if r_blind is None else r_blind,
        blind=r_blind is not None,
        plain=None if r_plain is None else abs(r_plain),
    )


def tries(records: Sequence[Calibration]) -> float:
    """How many independent searches these calibrations of one target amount to.

    Searches of the same rows meet the same surrogates. If the same surrogates do best in two
    searches, as they do for χ and c, the second has given chance no new opening.
    """
    lucky = [found for record in records if (found := record.evidence.get("luckiest"))]
    untested = len(records) - len(lucky)
    return untested + (len(set().union(*lucky)) / len(lucky[0]) if lucky else 0)


def changes(
    sources: Mapping[str, Mapping[str, str]], fingerprints: Mapping[str, Mapping[str, str]]
) -> tuple[str, ...]:
    """In words, what in `sources` differs from today's `fingerprints`, both by well name."""
    found = []
    for well, marks in sources.items():
        if well not in fingerprints:
            found.append(f"well {well} is gone")
            continue
        for key, mark in marks.items():
            if fingerprints[well].get(key) != mark:
                kind = "zone " if key.startswith("zone:") else ""
                found.append(f"{kind}{key.rpartition(':')[2]} has changed in {well}")
    return tuple(dict.fromkeys(found))
