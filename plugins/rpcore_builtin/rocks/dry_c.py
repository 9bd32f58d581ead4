"""The calibrator `dry-c`, which finds the fluid term's c from the dry rock that logs imply."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from rpcore import (
    BoolArray,
    Calibrator,
    Domain,
    Fit,
    FloatArray,
    InputSet,
    MissingDataError,
    Samples,
    Values,
    setting,
)
from rpcore.pore_fluids import FLUID_PARAMETERS, GEOTHERM, PoreFluids, assumed_conditions
from rpcore.rocks.dry_rock import spread, thinned
from rpcore.rocks.substitution import (
    CUT_OFFS,
    HYDROCARBON,
    MINERALS,
    WET,
    dry_rock_c,
    has_unnamed_hydrocarbon,
    is_known,
    is_reservoir,
    phases_used,
)
from rpcore.roles import PHI, SW, TVD, VSH
from rpcore.well import Zone
from rpcore_builtin.elastic_inputs import DENSITY_SETS, velocities_and_density

# With more of the sand impossible than this, what is left is no fair sample of it.
_MOST_IMPOSSIBLE = 0.1
# The fluid term takes no more than this: a frame with almost no shear strength.
_HIGHEST_C = 20
_KEPT = frozenset({"c", "vsh", "sw", "tvd"})


def _inverted(samples: Samples, options: Values) -> tuple[dict[str, FloatArray], PoreFluids]:
    vp, vs, _ = velocities_and_density(samples.curves)
    curves = {**samples.curves, "vp": vp, "vs": vs}
    fluids = PoreFluids.of(options, curves.get("tvd"))
    return curves | {"c": dry_rock_c(curves, options, fluids)}, fluids


def _sand(samples: Samples, options: Values) -> Samples:
    curves, fluids = _inverted(samples, options)
    sand = is_reservoir(curves, options)
    if not sand.any():
        raise MissingDataError(
            f"No sample has a porosity of at least {options['phi_min']:g} and a shale volume of "
            f"at most {options['vsh_max']:g}. Choose another interval, or set phi_min or vsh_max."
        )
    usable = sand & np.isfinite(curves["c"])
    if usable.sum() < 30 and (sand & has_unnamed_hydrocarbon(curves, options)).any():
        raise MissingDataError(
            "The sand holds hydrocarbon, and too little of it is wet. Name the hydrocarbon with "
            f"{setting('hydrocarbon=oil')} or gas."
        )
    if not (sand & is_known(curves, options, fluids)).any():
        raise MissingDataError(
            "The pore fluid is unknown throughout the sand: Sw or the vertical depth is undefined "
            "there. If it is the depth, set pressure and temperature."
        )
    if not usable.any() or np.median(curves["c"][usable]) > _HIGHEST_C:
        raise MissingDataError(
            "These logs imply no possible dry rock. Check the porosity, mineral_modulus and fluids."
        )
    kept = {name: values for name, values in curves.items() if name in _KEPT}
    return Samples(samples.well, samples.depth, kept).take(sand)


def _assumptions(samples: Samples, options: Values) -> list[str]:
    curves = samples.curves
    found = assumed_conditions(options, phases_used(options), has_tvd="tvd" in curves)
    if "sw" not in curves:
        found.append("Assumed wet rock, as there is no Sw. Hydrocarbon would make c read too low.")
    if "vsh" not in curves:
        found.append("Assumed clean rock, as there is no shale volume. Shale raises c.")
    return found


def _fit_field(wells: Sequence[Samples], options: Values) -> Fit:
    """Each well counts once, however thick its sand."""
    assumed = dict.fromkeys(text for well in wells for text in _assumptions(well, options))
    centre = np.median([np.median(well["c"]) for well in wells])
    return Fit(float(centre), warnings=tuple(assumed))


def _survey(samples: Samples, zones: Sequence[Zone], options: Values) -> Values:
    curves, fluids = _inverted(samples, options)
    c, sand = curves["c"], is_reservoir(curves, options)
    shale = is_reservoir(curves, {**options, "vsh_max": np.inf}) & ~sand
    known, unnamed = is_known(curves, options, fluids), has_unnamed_hydrocarbon(curves, options)

    def summary(rows: BoolArray) -> dict[str, Any]:
        return spread(c[rows]) | {"impossible": int((rows & known & np.isnan(c)).sum())}

    # The conditions that matter are those in the sand, and not those of the whole interval.
    in_sand = PoreFluids.of(options, curves["tvd"][sand] if "tvd" in curves else None)
    warnings = list(in_sand.doubts(phases_used(options)))
    if count := int((sand & unnamed).sum()):
        warnings.append(
            f"Only wet sand was used: {count} samples with Sw below {WET} hold an unnamed "
            f"hydrocarbon. Name it with {setting('hydrocarbon=oil')} or gas."
        )
    if (share := summary(sand)["impossible"] / (sand & known).sum()) > _MOST_IMPOSSIBLE:
        warnings.append(
            f"{share:.0%} of the sand implies an impossible dry rock and was left out, which "
            "biases c. Check the porosity, the minerals and the fluids."
        )
    within = {zone.name: zone.contains(samples.depth) for zone in zones}
    points = {"depth": samples.depth, "porosity": curves["phi"], "c": c, "sand": sand}
    return {
        "fluids": in_sand.describe(phases_used(options)),
        "sand": summary(sand),
        "shale": summary(shale),
        "zones": [
            {"zone": name, "sand": summary(rows & sand), "shale": summary(rows & shale)}
            for name, rows in within.items()
            if rows.any()
        ],
        "points": thinned(points, (sand | shale) & np.isfinite(c)),
        "warnings": warnings,
    }


def _variations(options: Values) -> list[Values]:
    """The inputs of Gassmann's relation that are least well known."""
    cases: list[Values] = [
        {"clay_modulus": options["clay_modulus"] + 10},
        {"vsh_max": options["vsh_max"] / 2},
    ]
    if options["brine_modulus"] is None:
        cases.append({"salinity": min(options["salinity"] + 50_000, 320_000.0)})
    if options["hydrocarbon"] != "unknown":
        cases.append({"mixing": "patchy" if options["mixing"] == "uniform" else "uniform"})
    return cases + [{"hydrocarbon": h} for h in ("oil", "gas") if h != options["hydrocarbon"]]


DRY_C = Calibrator(
    name="dry-c",
    label="Dry-rock c",
    description=(
        "Find the dry-rock c as the median (Vp/Vs)² of the reservoir sand, after its pore fluid "
        "is removed by Gassmann's relation."
    ),
    attribute="fluid-term",
    parameter="c",
    inputs=tuple(InputSet((*inputs.roles, PHI)) for inputs in DENSITY_SETS),
    target=False,
    optional=(VSH, SW, TVD),
    options=(HYDROCARBON, *FLUID_PARAMETERS, *GEOTHERM, *MINERALS, *CUT_OFFS),
    domain=Domain(4 / 3, 5),
    textbook=2.333,
    fluid=True,
    in_situ=True,
    prepare=_sand,
    fit=lambda samples, options: _fit_field([samples], options),
    fit_field=_fit_field,
    survey=_survey,
    variations=_variations,
)
