"""The attributes `crossplot-angle` and `fluid-factor`, and the calibrator `fluid-angle`."""

from collections.abc import Callable, Sequence

import numpy as np

from rpcore import (
    Attribute,
    Block,
    Calibrator,
    Choice,
    Domain,
    Fit,
    FloatArray,
    InputSet,
    Kernel,
    MissingDataError,
    Number,
    Output,
    Samples,
    Setup,
    Values,
    WaveletParameter,
    Window,
    roles,
    setting,
)
from rpcore.fitting.filters import band_limited_reflectivity
from rpcore.physics.avo import Layer, shuey_terms
from rpcore.physics.background import ANGLE_RANGE, Scatter, fluid_factor, fluid_factor_angle
from rpcore.plugin.patch import Patch, PatchKernel
from rpcore.roles import GRADIENT, INTERCEPT, SW, TVD
from rpcore_builtin.elastic_inputs import DENSITY_SETS, velocities_and_density
from rpcore_builtin.seismic.scatter import LocalEstimate, LocalScatter
from rpcore_builtin.seismic.window_sums import NeighbourSum
from rpcore_builtin.wet_rock import SW_MIN, wet_samples

_WINDOW = Window(
    Number(
        "window_samples",
        "Samples either side",
        50,
        minimum=2,
        maximum=2000,
        integer=True,
        help="Choose it so that an anomaly fills less than a quarter of the window.",
    ),
    Number("window_traces", "Traces either side", 1, minimum=0, maximum=10, integer=True),
)
BACKGROUND_ANGLE = Number(
    "angle",
    "Crossplot angle (degrees)",
    60.0,
    unit="°",
    minimum=-180,
    maximum=180,
    help="The angle φ of the wet background trend, on which tan φ = −B/A.",
)
_ESTIMATE = Choice(
    "estimate",
    "Estimate",
    ("robust", "least-squares"),
    help=(
        "How the trend is fitted. `robust` resists bright events. `least-squares` is the ordinary "
        "principal axis, which they dominate."
    ),
)
_TREND_OUTPUTS = (
    Output("crossplot_angle", "Crossplot angle", "°"),
    Output("fluid_factor_angle", "Fluid factor angle", "°"),
    Output("anomaly_score", "Anomaly score"),
    Output("trend_correlation", "Correlation of the trend"),
)
# Beyond this, the wet interfaces form more of a cloud than a line.
_WIDEST_TREND = 0.5


def _prepare_local(setup: Setup) -> Kernel:
    estimate = LocalEstimate(
        reach=setup.values[_WINDOW.samples.name],
        robust=setup.values["estimate"] == "robust",
        sized="anomaly_score" in setup.outputs,
    )

    def outputs(a: FloatArray, b: FloatArray, local: LocalScatter) -> Block:
        scatter, unit = local
        angle = scatter.angle.astype(a.dtype, copy=False)
        formulas: dict[str, Callable[[], FloatArray]] = {
            "fluid_factor": lambda: fluid_factor(a, b, angle),
            "crossplot_angle": lambda: angle,
            "fluid_factor_angle": lambda: fluid_factor_angle(angle),
            "anomaly_score": lambda: scatter.distance(a / unit, b / unit),
            "trend_correlation": lambda: scatter.correlation,
        }
        return {name: formulas[name]().astype(a.dtype, copy=False) for name in setup.outputs}

    def on_windows(block: Block) -> Block:
        traces, inlines, crosslines, samples = block["intercept"].shape
        shape = traces, inlines * crosslines, samples
        a, b = block["intercept"].reshape(shape), block["gradient"].reshape(shape)
        return outputs(a[:, shape[1] // 2], b[:, shape[1] // 2], estimate.of_windows(a, b))

    @np.errstate()  # which restores the size of the buffer
    def on_patch(block: Block, patch: Patch) -> Block:
        # NumPy copies rows that are shorter than its buffer, which here doubles the time.
        np.setbufsize(256)
        shape = block["intercept"][patch.inside].shape
        a, b = (block[role].reshape(-1, shape[-1]) for role in ("intercept", "gradient"))
        results = {name: np.empty(shape, a.dtype) for name in setup.outputs}
        neighbours = NeighbourSum(patch)
        for z, local in estimate.of_patch(a, b, neighbours):
            centres = a[neighbours.centres, z].T, b[neighbours.centres, z].T
            for name, values in outputs(*centres, local).items():
                results[name][..., z] = np.moveaxis(neighbours.inside(values), 0, -1)
        return results

    return PatchKernel(on_windows, on_patch)


def _prepare_fluid_factor(setup: Setup) -> Kernel:
    if setup.inputs.context is _WINDOW:
        return _prepare_local(setup)

    def kernel(block: Block) -> Block:
        angle = setup.values["angle"] if "angle" in setup.values else block["angle"]
        return {"fluid_factor": fluid_factor(block["intercept"], block["gradient"], angle)}

    return kernel


CROSSPLOT_ANGLE = Attribute(
    name="crossplot-angle",
    label="Crossplot angle",
    description=(
        "Estimate the angle φ of the background trend of intercept and gradient, in a window "
        "around each sample."
    ),
    inputs=(InputSet((INTERCEPT, GRADIENT), context=_WINDOW),),
    parameters=(_ESTIMATE,),
    outputs=_TREND_OUTPUTS,
    prepare=_prepare_local,
)

FLUID_FACTOR = Attribute(
    name="fluid-factor",
    label="Fluid factor",
    description=(
        "Compute the fluid factor, A·sin φ + B·cos φ. The background angle φ is constant, read "
        "from a volume, or estimated in a window."
    ),
    inputs=(
        InputSet((INTERCEPT, GRADIENT), parameters=("angle",), outputs=("fluid_factor",)),
        InputSet(
            (INTERCEPT, GRADIENT, roles.CROSSPLOT_ANGLE),
            name="angle-volume",
            parameters=(),
            outputs=("fluid_factor",),
        ),
        InputSet((INTERCEPT, GRADIENT), name="local", context=_WINDOW, parameters=("estimate",)),
    ),
    parameters=(
        BACKGROUND_ANGLE,
        _ESTIMATE,
    ),
    outputs=(Output("fluid_factor", "Fluid factor"), *_TREND_OUTPUTS),
    prepare=_prepare_fluid_factor,
)


def _wet_interfaces(samples: Samples, options: Values) -> Samples:
    """Band-limited A and B of the well, with all but its wet rock taken out."""
    samples = wet_samples(samples, options)
    if len(samples) < 2:
        raise MissingDataError(f"No interface lies between wet rocks. Try {setting('sw_min=0.7')}.")
    logs = velocities_and_density(samples.curves)
    upper, lower = (Layer(*(log[rows] for log in logs)) for rows in (slice(-1), slice(1, None)))
    terms = np.array(shuey_terms(upper, lower, k=options["k"])[:2])
    if not terms.any():
        raise MissingDataError("The wet rock is uniform, so it has no interfaces.")
    # Summed, the terms become the logarithms of impedances that reflect as they do.
    impedances = 2 * np.cumsum(np.pad(terms, [(0, 0), (1, 0)]), axis=1)
    tvd = samples.curves.get("tvd", samples.depth)
    vertical = tvd if np.isfinite(tvd).all() else samples.depth
    depth, (a, b) = band_limited_reflectivity(
        samples.depth, vertical, logs[0], impedances, options["wavelet"]
    )
    return Samples(samples.well, depth, {"intercept": a, "gradient": b})


def _fit(wells: Sequence[Samples], options: Values) -> Fit:
    moments = np.array([Scatter.of(well["intercept"], well["gradient"]) for well in wells])
    energy = moments[:, :1] + moments[:, 2:]
    if not energy.all():
        raise MissingDataError("The wet rock reflects nothing here. Widen the interval.")
    scatter = Scatter(*(moments / energy).mean(axis=0))  # every well weighs alike
    angle, width = float(scatter.angle), float(scatter.width)
    doubt = f"The wet trend is weak: it is {width:.0%} as wide as it is long."
    return Fit(
        angle,
        float(scatter.correlation),
        warnings=(doubt,) if width > _WIDEST_TREND else (),
        details={
            "fluid_factor_angle": float(fluid_factor_angle(angle)),
            "chi": (180 - angle) % 180 - 90,
            "trend_width": width,
        },
    )


FLUID_ANGLE = Calibrator(
    name="fluid-angle",
    label="Fluid factor",
    description=(
        "Find the crossplot angle φ of a well's wet interfaces. The fluid factor angle θf and χ = "
        "90° − φ follow from it."
    ),
    attribute="fluid-factor",
    parameter="angle",
    inputs=DENSITY_SETS,
    target=False,
    optional=(SW, TVD),
    options=(
        SW_MIN,
        Number(
            "k",
            "K",
            None,
            minimum=0,
            maximum=0.75,
            help="The background (Vs/Vp)². By default it is computed from the logs.",
        ),
        WaveletParameter(
            "wavelet", "Wavelet", help="A wavelet with the bandwidth of the seismic data."
        ),
    ),
    domain=Domain(*ANGLE_RANGE, "periodic"),
    fluid=True,
    prepare=_wet_interfaces,
    fit=lambda samples, options: _fit([samples], options),
    fit_field=_fit,
)
