"""The calibrator `chi`, which finds the EEI angle that correlates best with a target log."""

from collections.abc import Sequence

import numpy as np

from rpcore import (
    Calibrator,
    Choice,
    Domain,
    Fit,
    FloatArray,
    InputSet,
    MissingDataError,
    Number,
    Samples,
    Values,
    WaveletParameter,
    setting,
)
from rpcore.fitting.correlation import (
    Noise,
    RCurve,
    Rotation,
    directions_at,
    exponential_rotation,
    mean_curve,
    strongest,
    varies,
)
from rpcore.fitting.filters import band_limited_reflectivity, detrend
from rpcore.physics.impedance import eei_exponents
from rpcore.roles import IP, IS, TVD, VPVS
from rpcore_builtin.elastic_inputs import DENSITY_SETS, velocities_and_density
from rpcore_builtin.impedance import K

_CONSTANTS = {"vp0": "vp", "vs0": "vs", "rho0": "rho"}
_LOGARITHMS = ("ln_vp", "ln_vs", "ln_rho")
# Of r, between EEI and its reciprocal. Ordinary logs differ by a few hundredths.
_MOST_LOSS = 0.1


def _needs_density(options: Values) -> str | None:
    if options["k"] == 0.25:
        return None
    return f"without density (rho), EEI exists only for K = 0.25. Add {setting('k=0.25')}"


def _prepare(samples: Samples, options: Values) -> Samples:
    """The logs, for the constants, and their logarithms and the target as they are correlated."""
    depth = samples.depth
    # Density is absent only at K = 0.25, where any value gives the same EEI.
    block = {"rho": np.full(len(samples), 2.3), **samples.curves}
    logs = dict(zip(_CONSTANTS.values(), velocities_and_density(block), strict=True))
    if not any(varies(log) for log in logs.values()):
        raise MissingDataError("The elastic logs are constant over the interval.")
    series = np.array([*np.log(list(logs.values())), samples["target"]])
    if options["detrend"] == "yes" or options["trend_length"] is not None:
        series = np.array([detrend(depth, row, options["trend_length"]) for row in series])
    if options["form"] == "reflectivity":
        tvd = block.get("tvd", depth)
        vertical = tvd if np.isfinite(tvd).all() else depth
        depth, series = band_limited_reflectivity(
            depth, vertical, logs["vp"], series, options["wavelet"]
        )
        logs = {name: np.full(depth.size, log.mean()) for name, log in logs.items()}
    ln_ip = series[0] + series[2]
    # Ip is treated as EEI is, so that the two can be compared.
    logs["ip"] = np.exp(ln_ip) if options["form"] == "eei" else ln_ip
    return Samples(
        samples.well, depth, logs | dict(zip((*_LOGARITHMS, "target"), series, strict=True))
    )


def _constants(wells: Sequence[Samples], options: Values) -> Values:
    found = {
        name: float(np.mean([well[role].mean() for well in wells]))
        for name, role in _CONSTANTS.items()
    }
    k = (found["vs0"] / found["vp0"]) ** 2 if options["k"] is None else options["k"]
    return {"k": k, **found}


def _axes(samples: Samples, options: Values) -> FloatArray:
    """ln Ip and ln GI, or their reflectivities."""
    ln_vp, ln_vs, ln_rho = (samples[name] for name in _LOGARITHMS)
    a, b, d = eei_exponents(90.0, options["k"])
    return np.array([ln_vp + ln_rho, a * ln_vp + b * ln_vs + d * ln_rho])


def _series(samples: Samples, options: Values, chi: FloatArray) -> FloatArray:
    axes = _axes(samples, options)
    rows = directions_at(chi) @ (axes - axes.mean(axis=1, keepdims=True))
    return np.asarray(np.exp(rows) if options["form"] == "eei" else rows)


def _curve(wells: Sequence[Samples], options: Values, sign: int = 1) -> RCurve:
    """r against χ, or with a `sign` of −1 against χ ± 180°."""
    noise = Noise(*(options[f"noise_{part}"] for part in ("intercept", "gradient", "correlation")))
    kind = exponential_rotation if options["form"] == "eei" else Rotation
    curves = []
    for samples in wells:
        first, second = sign * _axes(samples, options)
        curves.append(kind(first, second, samples["target"], noise))
    return curves[0] if len(curves) == 1 else mean_curve(curves)


def _fit(wells: Sequence[Samples], options: Values) -> Fit:
    curve = _curve(wells, options)
    constants = {name: options[name] for name in ("k", *_CONSTANTS)}
    if isinstance(curve, Rotation):
        chi = curve.best()
        return Fit(chi, float(curve(np.array([chi]))[0]), parameters=constants)
    end, best = strongest(curve, -90, 90)
    if abs(end) < 90:
        return Fit(end, best, parameters=constants)
    chi, found_at = _through_the_end(_curve(wells, options, -1), end, best)
    r = float(curve(np.array([chi]))[0])
    doubt = (
        "The reciprocal of EEI correlates with the target better than EEI does (|r| is over "
        f"{abs(best):.2f}, against {abs(r):.2f}), which points to spikes in the logs. Exclude "
        f"them, or use {setting('form=ln')}."
    )
    warnings = (doubt,) if abs(best) - abs(r) > _MOST_LOSS else ()
    return Fit(chi, r, parameters=constants, warnings=warnings, found_at=found_at)


def _through_the_end(opposite: RCurve, end: float, r: float) -> tuple[float, float | None]:
    """Follow an r that is still rising at ±90° to its peak: its direction, and where it lies.

    EEI at −100° is the reciprocal of EEI at 80°, and the two are one direction in the crossplot.
    """
    low, high = sorted((0.0, -end))
    chi, _ = strongest(lambda trials: np.maximum(opposite(trials) * np.sign(r), 0), low, high)
    return (end, None) if abs(chi + end) < 0.01 else (chi, chi + 2 * end)


def _variations(options: Values) -> Sequence[Values]:
    k = options["k"]
    nearby = [round(k * factor, 3) for factor in (0.8, 1.2)]
    return [{"k": other} for other in sorted({*nearby, 0.25} - {k})]


CHI = Calibrator(
    name="chi",
    label="EEI",
    description="Find the angle χ at which the EEI log correlates best with a target.",
    attribute="eei",
    parameter="chi",
    inputs=(
        *DENSITY_SETS,
        InputSet((IP, IS), check=_needs_density),
        InputSet((IP, VPVS), check=_needs_density),
    ),
    optional=(TVD,),
    options=(
        Choice(
            "form",
            "Form",
            ("eei", "ln", "reflectivity"),
            help="Correlate EEI, its logarithm, or its band-limited reflectivity.",
        ),
        K,
        Choice(
            "detrend",
            "Detrend",
            ("no", "yes"),
            help="Whether to remove a linear trend with depth before correlating.",
        ),
        Number(
            "trend_length",
            "Trend length (m)",
            None,
            unit="m",
            minimum=1,
            help="Remove the linear trend, and also all wavelengths longer than this.",
        ),
        WaveletParameter(
            "wavelet",
            "Wavelet",
            help="The wavelet that sets the bandwidth of the reflectivity form.",
        ),
        Number(
            "noise_intercept",
            "Noise in intercept",
            0.0,
            minimum=0,
            maximum=1,
            help="Standard deviation of the noise in ln Ip, or in A for the reflectivity form.",
        ),
        Number(
            "noise_gradient",
            "Noise in gradient",
            0.0,
            minimum=0,
            maximum=5,
            help="Standard deviation of the noise in ln GI, or in B for the reflectivity form.",
        ),
        Number(
            "noise_correlation",
            "Correlation of the two noises",
            0.0,
            minimum=-1,
            maximum=1,
            help="The correlation coefficient between the noise in intercept and that in gradient.",
        ),
    ),
    domain=Domain(-90, 90, "periodic"),
    textbook=20.0,
    prepare=_prepare,
    constants=_constants,
    fit=lambda samples, options: _fit([samples], options),
    fit_field=_fit,
    score=lambda samples, options, chi: _curve([samples], options)(chi),
    series=_series,
    variations=_variations,
)
