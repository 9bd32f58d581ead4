"""The options of commands that take cubes, or else angle stacks or gathers in their place."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from rpcore.errors import RpcoreError
from rpcore_adapters.cli import volumes
from rpcore_adapters.cli.common import option, pairs
from rpcore_adapters.cli.layouts import LayoutFlags, layouts
from rpcore_adapters.cli.stacks import stack_files

if TYPE_CHECKING:
    from rpcore_adapters.avo import AvoCubes
    from rpcore_adapters.seismic import Cubes, Strips
    from rpcore_db import Store

GathersFile = Annotated[
    Path | None,
    option(
        "FILE",
        "A file of angle gathers, with the angle in degrees in the offset field.",
        "--gathers",
    ),
]
GatherAngles = Annotated[
    tuple[float, float] | None,
    option(
        "LOW HIGH",
        "The lowest and highest angle of the gathers to fit, in degrees. The default is 0 to 35.",
        "--angles",
    ),
]
AmplitudeScale = Annotated[
    float,
    option(
        "SCALE",
        "The seismic amplitude that corresponds to a reflection coefficient of 1, from `rpcore "
        "tie`.",
        "--scale",
    ),
]
StripCut = Annotated[
    float | None,
    option(
        "HZ", "The high-cut frequency, in Hz, of the logs that are drawn on sections.", "--high-cut"
    ),
]


WellShifts = Annotated[
    list[str] | None,
    option("WELL=MS", "A well's bulk shift from `rpcore tie`, in ms. Repeatable.", "--well-shift"),
]


def open_recorded(
    stack: list[str] | None,
    gathers: Path | None,
    angles: tuple[float, float] | None,
    polarity: str,
    scale: float = 1.0,
    *,
    stated: LayoutFlags,
) -> AvoCubes | None:
    """The intercept and gradient of `--stack` or `--gathers`, if either is given."""
    if angles is not None and gathers is None:
        raise RpcoreError("--angles applies only to --gathers.")
    if not stack and gathers is None:
        if polarity != "normal" or scale != 1:
            raise RpcoreError("--polarity and --scale apply only to --stack and --gathers.")
        return None
    from rpcore_adapters.avo import AvoCubes

    files = stack_files(stack)
    roles = [f"stack{number + 1}" for number in range(len(files))] or ["gather"]
    return AvoCubes(
        files,
        gathers=gathers and gathers.expanduser(),
        angles=angles or (0.0, 35.0),
        polarity=polarity,
        scale=scale,
        layout=layouts(roles, stated),
    )


def open_seismic(
    inputs: list[str] | None, units: list[str] | None, *recorded: Any, stated: LayoutFlags
) -> Cubes | None:
    """The cubes of `--input`, or those of `open_recorded`, whose arguments follow `units`."""
    cubes = open_recorded(*recorded, stated=stated)
    if cubes is not None and (inputs or units):
        raise RpcoreError("Give either --input, or else --stack or --gathers.")
    return cubes or volumes.open_cubes(inputs, units, stated)


def well_shifts(items: list[str] | None) -> dict[str, float]:
    """Read repeated `--well-shift WELL=MS` options."""
    try:
        return {well: float(ms) for well, ms in pairs(items, "--well-shift").items()}
    except ValueError:
        raise RpcoreError("--well-shift takes a well and a time in ms, as in A=6.") from None


def strips_of(store: Store, high_cut: float | None, shifts: list[str] | None) -> Strips:
    """How logs are painted on sections, from `--high-cut` and `--well-shift`."""
    from rpcore_adapters.seismic import Strips

    return Strips.of(store, high_cut=high_cut, shifts=well_shifts(shifts))


def stack_inputs(
    attribute: str, stack: list[str] | None, polarity: str, scale: float, stated: LayoutFlags
) -> tuple[dict[str, Any], dict[str, float]]:
    """The inputs and settings of `--stack`: the stacks themselves, or else their two terms."""
    if not stack:
        open_recorded(None, None, None, polarity, scale, stated=stated)  # refuses either alone
        return {}, {}
    from rpcore.plugin.registry import get_registry
    from rpcore.roles import STACKS
    from rpcore_adapters.avo.recorded import stack_settings

    files = stack_files(stack)
    angles = stack_settings(files)
    if not angles.keys() <= {p.name for p in get_registry().attribute(attribute).parameters}:
        cubes = open_recorded(stack, None, None, polarity, scale, stated=stated)
        return dict(cubes.terms if cubes else {}), {}
    if polarity != "normal" or scale != 1:
        raise RpcoreError(
            f"{attribute} keeps the stacks' own polarity and scale. Leave out both options."
        )
    return {role.name: files[x] for role, x in zip(STACKS, sorted(files), strict=False)}, angles
