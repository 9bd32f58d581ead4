"""How closely computed values must match a release, and the results that were corrected since.

Stored values must match exactly, and names must stay. Nothing here applies to either.
"""

from dataclasses import dataclass

# A computed value may differ by this share of itself, plus the absolute amount. That leaves room
# for float32 rounding and for another system's linear algebra.
RELATIVE, ABSOLUTE = 1e-4, 1e-6


@dataclass(frozen=True)
class Correction:
    """A deliberate change to what the `releases` computed.

    `where` matches the place that a failing test prints, with * for any text. `within` is the
    absolute difference that is allowed there, or None if the value is no longer compared.
    """

    releases: tuple[str, ...]
    where: str
    within: float | None
    reason: str


# An entry looks like this:
# Correction(("0.1.0",), "attributes/crossplot-angle */angle/*", 0.5, "The fit now stops sooner."),
CORRECTIONS: tuple[Correction, ...] = ()
