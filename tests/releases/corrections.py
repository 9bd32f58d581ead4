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
_ARCS = "A well's path follows arcs between stations, which moves well A by up to 0.1 m."
_NEXT_TRACE = "On its arcs, well A crosses from one trace to the next at another sample."
_COVERAGE = "The bootstrap's 90% intervals held the truth only 64 to 81% of the time on real logs."
_ENDS = "With form=eei, a search that reaches ±90° now goes on through it."
_STEPS = "The local crossplot angle now takes two to five long steps, where it took twelve short."
_MIXTURES = "A fluid is no longer named where a mixture of another with brine fits as well."
_LOCAL = "attributes/crossplot-angle *", "attributes/fluid-factor local"
CORRECTIONS: tuple[Correction, ...] = (
    *(Correction(("0.1.0",), f"{local}/*_angle/*", 0.5, _STEPS) for local in _LOCAL),
    *(Correction(("0.1.0",), f"{local}/anomaly_score/*", 2e-3, _STEPS) for local in _LOCAL),
    *(Correction(("0.1.0",), f"{local}/trend_correlation/*", 1e-3, _STEPS) for local in _LOCAL),
    Correction(("0.1.0",), "attributes/fluid-factor local/fluid_factor/*", 1e-4, _STEPS),
    Correction(("0.1.0",), "attributes/pore-fluid */fluid_label/*", None, _MIXTURES),
    Correction(("0.1.0",), "host/Crossplot angle (default settings)/*", 0.5, _STEPS),
    Correction(("0.1.0",), "commands/calibrate chi */interval/*", None, _COVERAGE),
    Correction(("0.1.0",), "commands/calibrate poisson-c */interval/*", 0.1, _COVERAGE),
    Correction(("0.1.0",), "commands/calibrate fluid-angle */interval/*", 3, _COVERAGE),
    Correction(("0.1.0",), "plugin/calibrate */interval/*", 0.2, _COVERAGE),
    Correction(("0.1.0",), "commands/calibrate chi */#7/evidence/plateau/#1", None, _ENDS),
    Correction(("0.1.0",), "commands/calibrate chi */evidence/plateau/#0", 0.01, _ENDS),
    Correction(("0.1.0",), "commands/calibrate chi */#[89]/evidence/sensitivity/#5/*", None, _ENDS),
    Correction(("0.1.0",), "commands/polygons thickness */vertical", 0.05, _ARCS),
    Correction(("0.1.0",), "commands/tie *", 2e-4, _ARCS),
    Correction(("0.1.0",), "commands/along-well */json/r", 1e-3, _ARCS),
    Correction(("0.1.0",), "commands/along-well */json/bias", 6, _NEXT_TRACE),
    Correction(("0.1.0",), "commands/along-well */json/rms_difference", 2, _NEXT_TRACE),
    Correction(("0.1.0",), "commands/along-well */along.csv/log/*", 2, _ARCS),
    Correction(("0.1.0",), "commands/time-logs */vsh/*", 1e-3, _ARCS),
    Correction(("0.1.0",), "commands/calibrate fluid-angle */#12/r", 1e-4, _ARCS),
    Correction(("0.1.0",), "commands/calibrate fluid-angle */sensitivity/*/r", 0.02, _ARCS),
    Correction(("0.1.0",), "commands/calibrate fluid-angle */sensitivity/*/value", 0.2, _ARCS),
    Correction(("0.1.0",), "commands/calibrate fluid-angle */details/chi", 2e-3, _ARCS),
)
