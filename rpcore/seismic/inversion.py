"""The record of an inversion, with everything needed to apply it again and the evidence for it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

import numpy as np

from rpcore.documents import from_document, to_document
from rpcore.errors import RpcoreError, unknown
from rpcore.plugin.attribute import Kernel, Output, Sampling
from rpcore.roles import ELASTIC_NAMES
from rpcore.scale import HIGHEST_BAND, SeismicScale
from rpcore.seismic.applying import MODEL_SUFFIX, declared_outputs, make_kernel
from rpcore.seismic.blind_errors import error_model
from rpcore.seismic.elastic_model import COMPONENTS, ElasticModel
from rpcore.seismic.response import Response
from rpcore.seismic.results import InvertedCurve, WellTie, output_name, stack_tie
from rpcore.seismic.stacks import StackCheck
from rpcore.seismic.time_depth import time_curve
from rpcore.well import WellData, checksum

FORMAT = "rpcore inversion 1"
TIMING = "the time-depth relation"


@dataclass(frozen=True, kw_only=True, eq=False)
class Inversion:
    """An inversion of angle stacks, as `invert` fits it and a project stores it.

    Attributes
    ----------
    name : str
        The name of the record. Inverting again under the same name adds a record, and changes none.
    method : {"bayesian", "coloured", "model-based"}
        The method of inversion.
    polarity : {"normal", "reverse"}
        The polarity of the stacks.
    step : float
        The sample interval of the stacks, in ms.
    band : tuple of float
        The frequencies, in Hz, from the low-frequency model's high cut to where the stacks fade.
    components : tuple of str
        The properties that were inverted for: "ip", and also "vpvs" and "rho" if the wells have
        them.
    stacks : tuple of StackCheck
        The stacks in order of angle, each with its `angle`, its `shift` in ms and its `band`.
    results : tuple of InvertedCurve
        The inverted curves, starting with the one that was asked for. Each has its `r`, `error`,
        `model_error` and `verdict` from the blind wells.
    response : Response or None
        The wavelets, the noise and the prior. It is None if no well ties.
    model : ElasticModel
        The low-frequency model.
    fitted_on : tuple of str
        The wells that the inversion was made with.
    wells : tuple of WellTie
        The tie of each well, with its `well`, `shift`, `r` and `is_tied`.
    warnings : tuple of str
        The reasons to doubt the result.
    settings : mapping of str to object
        The time window, and the files of the stacks and horizons.
    sources : mapping
        For each well, checksums of the data that the result depends on.
    version : str
        The version of rpcore that made the record.
    created : datetime
        When the record was made, in UTC.
    id : int or None
        The record's number in the store.
    stale : tuple of str
        What has changed in the wells since the record was made. The store sets it when it reads.
    superseded : bool
        Whether a later record has the same name.

    Examples
    --------
    >>> ip = store.inversion("poseidon").result("ip")  # doctest: +SKIP
    >>> ip.r, ip.error, ip.model_error, ip.verdict  # doctest: +SKIP
    """

    name: str
    method: str
    polarity: str
    step: float
    band: tuple[float, float]
    components: tuple[str, ...]
    stacks: tuple[StackCheck, ...]
    results: tuple[InvertedCurve, ...]
    response: Response | None
    model: ElasticModel
    fitted_on: tuple[str, ...] = ()
    # These decide no sample, so a job may be resumed whatever they are.
    wells: tuple[WellTie, ...] = field(compare=False)
    warnings: tuple[str, ...] = field(default=(), compare=False)
    settings: Mapping[str, Any] = field(default_factory=dict, compare=False)
    sources: Mapping[str, Mapping[str, str]] = field(default_factory=dict, compare=False)
    version: str = field(default="", compare=False)
    created: datetime = field(default_factory=lambda: datetime.now(UTC), compare=False)
    id: int | None = field(default=None, compare=False)
    stale: tuple[str, ...] = field(default=(), compare=False)
    superseded: bool = field(default=False, compare=False)

    @property
    def model_roles(self) -> tuple[str, ...]:
        """The inputs that hold the low-frequency model, such as "ip_model"."""
        return tuple(component + MODEL_SUFFIX for component in self.components)

    @property
    def outputs(self) -> tuple[Output, ...]:
        """Each result, then the standard deviation of each, then each from the model alone."""
        return declared_outputs(self.results)

    @property
    def cube_scale(self) -> SeismicScale:
        """The band of its cubes, with their errors at the blind wells."""
        results = {result.name: result for result in self.results}
        (low, high), curves = self.band, [results.get(name) for name in COMPONENTS]
        found = error_model(curves, self.step, low)
        gains, noise = (tuple(map(tuple, matrix.tolist())) for matrix in found)
        return SeismicScale(min(high, HIGHEST_BAND), self.name, noise, gains, low)

    def kernel(self, stacks: Sequence[str], outputs: Sequence[str], sampling: Sampling) -> Kernel:
        """Make the kernel that applies the inversion to traces.

        Parameters
        ----------
        stacks : sequence of str
            The names of the stacks' roles, in order of angle.
        outputs : sequence of str
            The names of the outputs wanted.
        sampling : Sampling
            The sample interval of the traces.

        Returns
        -------
        Kernel
            A function from a block of stacks and models to the outputs.

        Raises
        ------
        RpcoreError
            If the traces are not in time, or have another sample interval than the inversion.
        """
        if sampling.domain != "time" or not math.isclose(sampling.step, self.step, rel_tol=1e-6):
            raise RpcoreError(
                f"The inversion '{self.name}' was made for stacks in time, sampled every "
                f"{self.step:g} ms, and these are in {sampling.domain} with a step of "
                f"{sampling.step:g}. Give the stacks that it was tied to, or run a new inversion "
                "on these."
            )
        return make_kernel(
            self.response,
            self.results,
            method=self.method,
            polarity=self.polarity,
            step=self.step,
            components=self.components,
            stacks=stacks,
            outputs=outputs,
        )

    def to_document(self) -> dict[str, Any]:
        """Convert the whole record to JSON data, which `from_document` reads back."""
        return {"format": FORMAT, **to_document(self)}

    @classmethod
    def from_document(cls, document: Any) -> Inversion:
        """Read a record that `to_document` wrote.

        Parameters
        ----------
        document : object
            The JSON data.

        Returns
        -------
        Inversion
            The record.

        Raises
        ------
        RpcoreError
            If the data are damaged, or are not an inversion that this release can read.
        """
        if not isinstance(document, Mapping) or document.get("format") != FORMAT:
            raise RpcoreError(
                "This is not an inversion that this release of rpcore can read. If a newer one "
                "made it, upgrade rpcore."
            )
        return from_document(cls, document)

    def result(self, name: str) -> InvertedCurve:
        """Get one inverted curve, with its blind test.

        Parameters
        ----------
        name : str
            The name of the curve, such as "ip".

        Returns
        -------
        InvertedCurve
            The curve's scores and verdict.

        Raises
        ------
        RpcoreError
            If the inversion has no such result.
        """
        for result in self.results:
            if result.name == output_name(name):
                return result
        raise RpcoreError(unknown(f"{self.name} result", name, (r.name for r in self.results)))

    def to_json(self) -> dict[str, Any]:
        """Summarise the record as plain JSON data. The top-level scores are the first result's."""
        first = self.results[0].to_json()
        blind = {row["well"]: row for row in first.pop("wells")}
        unscored = dict.fromkeys(("r", "error", "model_error"))
        return first | {
            "id": self.id,
            "name": self.name,
            "method": self.method,
            "polarity": self.polarity,
            "band": list(self.band),
            "phase": self.response and self.response.phase,
            "warnings": list(self.warnings),
            "wells": [_tie_json(tie) | blind.get(tie.well, unscored) for tie in self.wells],
            "stacks": self._stacks_json(),
            "results": [result.to_json() for result in self.results],
            "created": self.created.isoformat(timespec="seconds"),
            "stale": bool(self.stale),
            "changed": list(self.stale),
            "superseded": self.superseded,
        }

    def _stacks_json(self) -> list[dict[str, Any]]:
        return [
            {key: getattr(stack, key) for key in ("angle", "shift", "likeness", "rms", "peak")}
            | {
                "band": list(stack.band),
                "amplitude": stack.rms / self.stacks[0].rms,
                "scale": self.response and float(self.response.scales[index]),
                "tie_r": stack_tie(self.wells, index),
            }
            for index, stack in enumerate(self.stacks)
        ]


def _tie_json(tie: WellTie) -> dict[str, Any]:
    named = {"well": tie.well, "shift": tie.shift, "tied": tie.is_tied}
    return named | {"tie_r": tie.r, "tie_chance": tie.chance, "stack_r": list(tie.stack_r)}


def well_marks(well: WellData) -> dict[str, str]:
    """A checksum of each thing about a well that an inversion rests on, by its name in messages."""
    roles = well.roles()
    marks = {role: roles[role].checksum if role in roles else "" for role in ELASTIC_NAMES}
    return marks | placement_marks(well)


def placement_marks(well: WellData) -> dict[str, str]:
    """A checksum of each thing that places a well on the seismic. Its fingerprint has none."""
    path, shot, curve = well.deviation, well.checkshot, time_curve(well)
    if shot is not None:
        timing = shot.reference + checksum(shot.depth, shot.time)
    else:
        timing = curve.checksum if curve else ""
    return {
        TIMING: timing,
        "the path": checksum(path.md, path.tvd, path.north, path.east) if path else "",
        "the location": f"{checksum(np.array([well.x, well.y, well.datum], float))}{well.xy_unit}",
    }
