"""The kernel that applies an inversion to angle stacks and a low-frequency model."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from rpcore.arrays import BoolArray, FloatArray
from rpcore.errors import RpcoreError
from rpcore.plugin.attribute import Block, Kernel, Output
from rpcore.seismic.elastic_model import MARGIN, curve_of
from rpcore.seismic.inverter import Inverter, partly_muted
from rpcore.seismic.response import Response
from rpcore.seismic.results import InvertedCurve
from rpcore.seismic.stacks import despiked, unmuted

SD_SUFFIX, MODEL_SUFFIX = "_sd", "_model"
# No rock differs from its low-frequency model by more than this, in ln Ip.
_IMPOSSIBLE = 1.5
# A few impossible samples are spikes. More than this share of a trace is another amplitude scale.
_MOST_SPIKES = 0.5


def declared_outputs(results: Sequence[InvertedCurve]) -> tuple[Output, ...]:
    kinds = ("", ""), (SD_SUFFIX, " standard deviation"), (MODEL_SUFFIX, " model")
    return tuple(
        Output(result.name + suffix, result.curve.label + words, result.curve.unit)
        for suffix, words in kinds
        for result in results
    )


def make_kernel(
    response: Response | None,
    results: Sequence[InvertedCurve],
    *,
    method: str,
    polarity: str,
    step: float,
    components: Sequence[str],
    stacks: Sequence[str],
    outputs: Sequence[str],
) -> Kernel:
    """A result is undefined where every stack is muted, and where its model is undefined."""
    wanted = [r for r in results if {r.name, r.name + SD_SUFFIX} & set(outputs)]
    alone = [r for r in results if r.name + MODEL_SUFFIX in outputs]
    functions = {r.name: curve_of(r.curve, components) for r in (*wanted, *alone)}
    inverter = Inverter(response, method) if response and any(r.weight for r in wanted) else None

    def kernel(block: Block) -> Block:
        model = np.log([block[name + MODEL_SUFFIX] for name in components])
        traces = np.array([despiked(unmuted(block[name])) for name in stacks])
        live = np.isfinite(traces)
        if inverter is None:
            update = np.zeros_like(model)
        else:
            update = inverter(traces if polarity == "normal" else -traces, model)
        update[:, ~live.any(axis=0) | _impossible(update[0], np.isfinite(model[0]))] = np.nan
        found = {r.name + MODEL_SUFFIX: functions[r.name](model) for r in alone}
        rocks = {weight: model + weight * update for weight in {r.weight for r in wanted}}
        for result in wanted:
            found[result.name] = values = functions[result.name](rocks[result.weight])
            if result.name + SD_SUFFIX in outputs:
                size = values if result.size is None else 0 * values + result.size
                astray = result.drift * _unlogged(model, result.sensitivity) * (step / MARGIN)
                spread = np.hypot(_spread(result, inverter, live, size), astray, dtype=size.dtype)
                found[result.name + SD_SUFFIX] = size * spread
        return found

    return kernel


def _impossible(update: FloatArray, modelled: BoolArray) -> BoolArray:
    impossible: BoolArray = (np.abs(update) > _IMPOSSIBLE) & modelled
    if (impossible.sum(axis=1) > _MOST_SPIKES * modelled.sum(axis=1)).any():
        raise RpcoreError(
            "These amplitudes are far too large for the inversion's wavelets. Give the stacks "
            "that it was tied to, at the same scale, or run a new inversion on these."
        )
    return impossible


def _unlogged(model: FloatArray, sensitivity: FloatArray) -> FloatArray:
    """How many samples each one lies beyond the logs, where the model only holds its end value."""
    index, beyond = np.arange(model.shape[-1]), np.zeros(model.shape[1:])
    for part in model[np.abs(sensitivity) > 1e-6]:
        changes = np.abs(np.diff(part)) > 0
        first = np.where(changes.any(axis=1), changes.argmax(axis=1), index.size)[:, None]
        last = index[-1] - changes[:, ::-1].argmax(axis=1)[:, None]
        beyond = np.maximum(beyond, np.maximum(first - index, index - last))
    return beyond


def _spread(
    result: InvertedCurve, inverter: Inverter | None, live: BoolArray, like: FloatArray
) -> FloatArray:
    """The blind wells' error, plus what the posterior variance gains where stacks are muted."""
    spread = np.full_like(like, result.spread)
    if inverter is not None:
        slope, usual = result.weight * result.sensitivity, (True,) * len(live)
        for pattern, where in partly_muted(live):
            more = inverter.error_covariance(pattern) - inverter.error_covariance(usual)
            spread[where] = math.sqrt(result.spread**2 + max(float(slope @ more @ slope), 0))
    return spread
