"""The calibrators of Poisson impedance: `poisson-c` and `wet-trend-c`."""

import math
from collections.abc import Sequence

import numpy as np

from rpcore import Calibrator, Domain, Fit, MissingDataError, Number, Samples, Values
from rpcore.fitting.correlation import Rotation, mean_curve, pearson, strongest, varies
from rpcore.roles import SW, VSH
from rpcore_builtin.elastic_inputs import IMPEDANCE_SETS, impedances
from rpcore_builtin.wet_rock import SW_MIN, wet_samples

# c is a ratio of regression weights, and runs off to infinity as that of Ip goes to zero.
_DOMAIN = Domain(0, 4, "projective")


def _with_impedances(samples: Samples, options: Values) -> Samples:
    p, s = impedances(samples.curves)
    return Samples(samples.well, samples.depth, {**samples.curves, "ip": p, "is": s})


def _rotation(samples: Samples) -> Rotation:
    """Ip − c·Is is this rotation at the angle atan c."""
    return Rotation(samples["ip"], -samples["is"], samples["target"])


def _prepare_target(samples: Samples, options: Values) -> Samples:
    ready = _with_impedances(samples, options)
    if not 1 - abs(pearson(ready["ip"], ready["is"])) > 1e-9:
        raise MissingDataError(
            "Is is a straight-line function of Ip here, so every c gives the same r. "
            "A measured shear log is needed."
        )
    return ready


def _fit(samples: Samples, options: Values) -> Fit:
    rotation = _rotation(samples)
    angle = rotation.best()
    return Fit(math.tan(math.radians(angle)), float(rotation(np.array([angle]))[0]))


def _fit_field(wells: Sequence[Samples], options: Values) -> Fit:
    angle, r = strongest(mean_curve([_rotation(well) for well in wells]), -90, 90)
    return Fit(math.tan(math.radians(angle)), r)


POISSON_C = Calibrator(
    name="poisson-c",
    label="Poisson impedance",
    description="Find the c for which Ip − c·Is correlates best with a target (Tian et al. 2010).",
    attribute="poisson-impedance",
    parameter="c",
    inputs=IMPEDANCE_SETS,
    titles={"gr": "Lithology impedance", "sw": "Fluid impedance"},
    domain=_DOMAIN,
    textbook=math.sqrt(2),
    prepare=_prepare_target,
    fit=_fit,
    fit_field=_fit_field,
    score=lambda samples, _, c: _rotation(samples)(np.degrees(np.arctan(c))),
    series=lambda samples, _, c: samples["ip"] - np.outer(c, samples["is"]),
)


def _wet_rows(samples: Samples, options: Values) -> Samples:
    samples = wet_samples(samples, options)
    if options["vsh_max"] is not None:
        if "vsh" not in samples.curves:
            raise MissingDataError("vsh_max needs a shale volume (vsh). Derive one first.")
        samples = samples.take(samples["vsh"] <= options["vsh_max"])
    return _with_impedances(samples, options)


def _fit_wet_trend(samples: Samples, options: Values) -> Fit:
    if not (varies(samples["ip"]) and varies(samples["is"])):
        raise MissingDataError(
            "The impedances of the wet samples are constant, so they have no trend. Widen the "
            "interval."
        )
    (variance, covariance), (_, shear_variance) = np.cov(samples["ip"], samples["is"])
    r = float(covariance / math.sqrt(variance * shear_variance))
    doubt = f"The wet trend is weak: Is and Ip correlate at only r = {r:.2f}."
    return Fit(float(variance / covariance), r, warnings=(doubt,) if r < 0.7 else ())


WET_TREND_C = Calibrator(
    name="wet-trend-c",
    label="Wet-trend impedance",
    description=(
        "Find the c that flattens the wet trend. It is the reciprocal of the slope of Is against "
        "Ip in wet rock."
    ),
    attribute="poisson-impedance",
    parameter="c",
    inputs=IMPEDANCE_SETS,
    target=False,
    optional=(SW, VSH),
    options=(
        SW_MIN,
        Number(
            "vsh_max",
            "Most shale",
            None,
            minimum=0,
            maximum=1,
            help=(
                "The largest shale volume to include, as a fraction. By default there is no limit."
            ),
        ),
    ),
    domain=_DOMAIN,
    fluid=True,
    prepare=_wet_rows,
    fit=_fit_wet_trend,
)
