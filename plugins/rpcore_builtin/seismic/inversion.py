"""The whole-trace attributes: `recursive-inversion`, `model-inversion` and `dix`."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from rpcore import (
    Attribute,
    Block,
    Choice,
    FloatArray,
    InputSet,
    Kernel,
    Number,
    Output,
    Role,
    RpcoreError,
    Setup,
    Trace,
    WaveletParameter,
    command,
    warn,
)
from rpcore.physics.inversion import FEWEST_SAMPLES, ModelInversion, dix, recursive_inversion
from rpcore.roles import IMPEDANCE_UNIT, IP, VP

_SEISMIC = Role("seismic", "Seismic")
_MODEL = replace(IP, name="model", label="Low-frequency model")
_STACKING = replace(VP, name="vrms", label="Stacking velocity")
_IMPEDANCE = Output("impedance", "Impedance", IMPEDANCE_UNIT)
AMPLITUDES = (
    Number(
        "scale",
        "Amplitude scale",
        1.0,
        minimum=1e-20,
        maximum=1e20,
        help=(
            "The amplitude of a reflection coefficient of 1, by which the data are divided. A "
            "well tie measures it."
        ),
    ),
    Choice(
        "polarity",
        "Polarity",
        ("normal", "reverse"),
        help="With `normal` polarity, a downward increase in impedance gives a positive peak.",
    ),
)
# A few impossible samples are spikes; more than this share of a trace is a wrong scale.
_MOST_SPIKES = 0.05


def _time_step(setup: Setup, name: str) -> float:
    assert setup.sampling is not None
    if setup.sampling.domain != "time":
        raise RpcoreError(
            f"{name} works in two-way time, but these data are in depth. Convert them to time "
            "first."
        )
    return setup.sampling.step


def _scaler(setup: Setup, peak: float) -> Callable[[FloatArray], FloatArray]:
    """To normal polarity and unit scale. Dead traces, and samples beyond `peak`, are undefined."""
    scale = setup.values["scale"] * (1 if setup.values["polarity"] == "normal" else -1)

    def scaled(seismic: FloatArray) -> FloatArray:
        traces = seismic if scale == 1 else seismic / scale
        largest = np.maximum(np.fmax.reduce(traces, axis=1), -np.fmin.reduce(traces, axis=1))
        if ((largest > 0) & (largest < peak)).all():
            return traces
        impossible = np.abs(traces) >= peak
        if impossible.mean(axis=1).max() > _MOST_SPIKES:
            raise RpcoreError(
                f"Amplitudes reach {np.nanmax(largest) * abs(scale):.4g}, which at "
                f"scale={abs(scale):g} is a reflection coefficient above 1. Set scale to the "
                f"amplitude of a coefficient of 1; {command('tie_well', 'tie')} measures it at a "
                "well."
            )
        return np.where(impossible | (largest == 0)[:, None], traces.dtype.type(np.nan), traces)

    return scaled


def _prepare_recursive(setup: Setup) -> Kernel:
    scaled, impedance = _scaler(setup, 1.0), setup.values["start_impedance"]
    start = setup.values["start_z"]

    def kernel(block: Block) -> Block:
        z = block["z"]
        if start is not None and not z[0] - 1e-6 <= start <= z[-1] + 1e-6:
            raise RpcoreError(
                f"start_z={start:g} lies outside the traces, which run from {z[0]:g} to "
                f"{z[-1]:g}. Give a Z range that includes it."
            )
        at = 0 if start is None else int(np.abs(z - start).argmin())
        r = scaled(block["seismic"])
        return {"impedance": recursive_inversion(r, impedance=impedance, at=at)}

    return kernel


RECURSIVE_INVERSION = Attribute(
    name="recursive-inversion",
    label="Recursive inversion",
    description=(
        "Compute impedance from reflectivity, layer by layer, starting at a level where the "
        "impedance is known."
    ),
    inputs=(InputSet((_SEISMIC,), context=Trace(16)),),
    parameters=(
        Number(
            "start_impedance",
            "Known impedance (m/s x g/cm3)",
            6000.0,
            unit=IMPEDANCE_UNIT,
            minimum=300,
            maximum=28000,
        ),
        Number(
            "start_z",
            "Known at Z (ms or m)",
            None,
            help=(
                "The time or depth at which the impedance is known. The default is the first "
                "sample, which in OpendTect is the first on display."
            ),
        ),
        *AMPLITUDES,
    ),
    outputs=(_IMPEDANCE,),
    prepare=_prepare_recursive,
)


def _prepare_model(setup: Setup) -> Kernel:
    wavelet, step = setup.values["wavelet"], _time_step(setup, "model-inversion")
    invert = ModelInversion(wavelet, step, damping=setup.values["damping"])
    if "damping" in setup.defaulted:
        warn(
            f"The damping of {setup.values['damping']:g} was not chosen for these data, and on "
            "real seismic it can give a worse result than the model alone. Set it, or let "
            f"{command('invert', 'invert')} choose it from the well ties."
        )
    # Thin beds can tune to about twice the amplitude of one interface.
    scaled = _scaler(setup, 2 * float(np.abs(wavelet.amplitudes).max()))
    return lambda block: {"impedance": invert(scaled(block["seismic"]), block["model"])}


MODEL_INVERSION = Attribute(
    name="model-inversion",
    label="Model-based inversion",
    description=(
        "Invert traces to the impedance, or EEI, that explains them and stays closest to a "
        "low-frequency model."
    ),
    inputs=(InputSet((_SEISMIC, _MODEL), context=Trace(FEWEST_SAMPLES)),),
    parameters=(
        WaveletParameter(
            "wavelet",
            "Wavelet",
            help="The wavelet of the seismic. Its amplitudes are not normalised.",
        ),
        Number(
            "damping",
            "Damping",
            0.1,
            minimum=0.001,
            maximum=10,
            help=(
                "Set this to about the ratio of noise to signal. A larger value keeps the result "
                "closer to the model."
            ),
        ),
        *AMPLITUDES,
    ),
    outputs=(_IMPEDANCE,),
    prepare=_prepare_model,
)


def _prepare_dix(setup: Setup) -> Kernel:
    span = max(round(setup.values["span"] / _time_step(setup, "dix")), 1)
    return lambda block: {"interval_velocity": dix(block["vrms"], block["z"], span=span)}


DIX = Attribute(
    name="dix",
    label="Dix interval velocity",
    description=(
        "Compute interval velocity from stacking velocities in two-way time, by Dix's equation."
    ),
    inputs=(InputSet((_STACKING,), context=Trace(8)),),
    parameters=(
        Number(
            "span",
            "Span (ms)",
            0.0,
            unit="ms",
            minimum=0,
            maximum=2000,
            help=(
                "The thickness of each interval, which is at least one sample. A longer span "
                "gives a more stable result."
            ),
        ),
    ),
    outputs=(Output("interval_velocity", "Interval velocity", "m/s"),),
    prepare=_prepare_dix,
)
