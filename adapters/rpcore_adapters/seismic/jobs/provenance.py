"""Record how an output was made: in words for its text header, and as a fingerprint to resume."""

import hashlib
import inspect
import sys
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from rpcore.plugin.attribute import Attribute, Output
from rpcore.plugin.parameters import describe
from rpcore_adapters.seismic.jobs.evaluation import Evaluation
from rpcore_adapters.seismic.jobs.scales import scale_entry
from rpcore_adapters.seismic.source import VolumeSink
from rpcore_adapters.seismic.wells_used import wells_entry, wells_used


def describe_output(evaluation: Evaluation, output: Output, record: Mapping[str, str]) -> list[str]:
    recipe, values = evaluation.recipe, evaluation.computation.setup.values
    inherited = [well for v in evaluation.inputs.volumes for well in wells_used(v.record)]
    lines = [
        f"Attribute: {recipe.attribute.name}",
        f"Output: {output.name} ({output.label})",
        f"Unit: {output.unit or ('class codes' if output.categorical else 'none')}",
        *wells_entry([*recipe.made_from, *inherited]),
        *scale_entry(evaluation),
        f"Parameters: {describe(values) or 'none'}",
    ]
    lines += [f"{key}: {value}" for key, value in record.items()]
    if recipe.source:
        lines.append(f"Calibration: {recipe.source}")
    if line := recipe.line:
        lines.append(f"In the target's units: times {line.slope:.8g} plus {line.intercept:.8g}")
        if line.scale and line.error is not None:
            lines.append(f"RMS error of the estimate: {line.error:.2g}")
    for name, item in evaluation.inputs.by_role.items():
        unit = f", in {item.unit.name}" if item.unit.name else ""
        lines.append(f"Input {name}: {item.volume.path.name}{unit}")
    return lines


def fingerprint(evaluation: Evaluation, targets: Mapping[str, VolumeSink]) -> str:
    """A hash of all that decides the bytes of the outputs. Files count by size and time."""
    inputs = [
        (name, item.volume.identity(), item.layout, item.unit.name)
        for name, item in evaluation.inputs.by_role.items()
    ]
    setup = evaluation.computation.setup
    recipe = evaluation.recipe
    # Dask workers may have other releases of the libraries, but one machine must not change them.
    code = (
        code_stamp(evaluation),
        _script_source(recipe.attribute),
        version("numpy"),
        version("scipy"),
    )
    extent = evaluation.inputs.stamps, evaluation.crop, evaluation.block_traces
    facts = inputs, extent, targets, setup.values, recipe.line, code
    return hashlib.sha256("\n".join(_flattened(facts)).encode(errors="replace")).hexdigest()


def code_stamp(evaluation: Evaluation) -> tuple[str, ...]:
    """Hashes of rpcore and of the plugins in use, all of which can change within one version."""
    makers = [_prepare(evaluation.recipe.attribute), *map(type, evaluation.inputs.volumes)]
    packages = {"rpcore", "rpcore_adapters"} | {m.__module__.partition(".")[0] for m in makers}
    # What a script defines is sent to the workers whole.
    return tuple(_source_hash(name) for name in sorted(packages - {"__main__"}))


def _prepare(attribute: Attribute) -> Any:
    return getattr(attribute.prepare, "func", attribute.prepare)


def _script_source(attribute: Attribute) -> str:
    """The text of an attribute that a script defines. The rest of the script may be edited."""
    prepare = _prepare(attribute)
    try:
        return inspect.getsource(prepare) if prepare.__module__ == "__main__" else ""
    except (OSError, TypeError):
        return ""


@cache
def _source_hash(package: str) -> str:
    """Kept, since a process goes on running the code that it has loaded."""
    module, digest = sys.modules.get(package), hashlib.sha256()
    files = [file for root in getattr(module, "__path__", ()) for file in Path(root).rglob("*.py")]
    sources = files or [Path(getattr(module, "__file__", None) or "")]
    for text in sorted(b"\n".join(f.read_bytes().splitlines()) for f in sources if f.is_file()):
        digest.update(text)
    return digest.hexdigest()


def _flattened(value: object) -> Iterator[str]:
    """Every value in full, where `repr` would shorten a wavelet's array."""
    if is_dataclass(value):
        value = [getattr(value, field.name) for field in fields(value) if field.compare]
    elif isinstance(value, Mapping):
        value = list(value.items())
    elif isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple):
        yield f"{len(value)} items"
        for item in value:
            yield from _flattened(item)
    else:
        yield repr(value)
