"""Compute an attribute on NumPy, Dask or xarray arrays."""

from __future__ import annotations

import sys
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from rpcore import units as u
from rpcore.arrays import HUGE, FloatArray, as_float, undefined_unless
from rpcore.computation import Computation
from rpcore.errors import RpcoreError
from rpcore.plugin.attribute import InputSet, Sample, Sampling, Trace, Window
from rpcore.plugin.parameters import describe
from rpcore.recipe import Recipe
from rpcore.roles import Role
from rpcore_adapters.seismic.jobs import plausibility
from rpcore_adapters.seismic.jobs.inputs import check_roles, warn_of_unused
from rpcore_adapters.seismic.source import TimeOrDepth

# What segysak, MDIO and others call the Z dimension, with the domain that the name implies.
_Z_NAMES: dict[str, TimeOrDepth | None] = {"twt": "time", "time": "time", "depth": "depth"}
_Z_NAMES |= {"samples": None, "sample": None, "z": None}
_SAMPLED_CHUNKS = 5


def compute_arrays(
    recipe: Recipe,
    inputs: Mapping[str, Any],
    *,
    outputs: Sequence[str] | None = None,
    units: Mapping[str, str] | None = None,
    sampling: Sampling | None = None,
    start: float | None = None,
    z_dim: str | None = None,
) -> Mapping[str, Any]:
    """Compute an attribute on NumPy, Dask or xarray arrays.

    Dask arrays stay lazy. Both NaN and OpendTect's 1e30 are treated as undefined.

    Parameters
    ----------
    recipe : Recipe
        The attribute and its parameters, from `make_recipe`.
    inputs : mapping of str to object
        An array for each role. For an attribute that works along traces, Z must be the last axis of
        a NumPy or Dask array.
    outputs : sequence of str, optional
        The names of the outputs to compute. The default is all of them.
    units : mapping of str to str, optional
        The unit of each role whose values are not in rpcore's units. The `units` attribute of a
        `DataArray` is also read.
    sampling : Sampling, optional
        The sample interval and domain, for an attribute that works along traces. For xarray it is
        taken from the coordinates.
    start : float, optional
        The Z of the first sample, in ms or m. For xarray it is taken from the coordinates.
    z_dim : str, optional
        The name of xarray's Z dimension, unless it has a usual name such as `twt` or `depth`.

    Returns
    -------
    mapping or xarray.Dataset
        The outputs by name, as arrays of the same kind as the inputs.

    Raises
    ------
    RpcoreError
        If the inputs are not enough for the attribute, or do not match each other.

    Examples
    --------
    >>> import numpy as np
    >>> from rpcore_adapters.recipes import make_recipe
    >>> from rpcore_adapters.seismic import compute_arrays
    >>> recipe = make_recipe("fluid-term", {"c": 2.0})
    >>> result = compute_arrays(recipe, {"ip": np.array([7000.0]), "is": np.array([4000.0])})
    >>> result["fluid_term"].round(3).tolist()
    [17.0]
    """
    names = [str(name) for name in inputs]
    check_roles(inputs, units, None)
    input_set = recipe.choose(names, outputs, given=True)
    warn_of_unused(recipe, input_set, names)
    arrays = [inputs[name] for name in input_set.role_names]
    stated = [
        role.find_unit((units or {}).get(role.name) or _own_unit(array, role))
        for role, array in zip(input_set.roles, arrays, strict=True)
    ]
    if not any(_is(array, "xarray", "DataArray") for array in arrays):
        computation = recipe.prepare(input_set, outputs, sampling)
        return _compute(computation, arrays, stated, start or 0.0)

    import xarray

    arrays = _labelled_alike(arrays, input_set)
    dims = arrays[0].dims
    if not isinstance(input_set.context, Sample):
        z_dim = z_dim or _z_dimension(dims)
        arrays = [array.transpose(..., z_dim) for array in arrays]
        sampling, start = _axis(arrays[0], z_dim, sampling, start, input_set)
    computation = recipe.prepare(input_set, outputs, sampling)
    results = _compute(computation, [array.data for array in arrays], stated, start or 0.0)
    dataset = xarray.Dataset(
        {
            o.name: (arrays[0].dims, results[o.name], {"long_name": o.label, "units": o.unit})
            for o in computation.outputs
        },
        coords=arrays[0].coords,
        attrs={
            "attribute": recipe.attribute.name,
            "parameters": describe(computation.setup.values),
            "calibration": recipe.source,
        },
    )
    transposed: Any = dataset.transpose(*dims)
    return transposed  # type: ignore[no-any-return]


def _own_unit(array: Any, role: Role) -> str | None:
    labelled = role.units and _is(array, "xarray", "DataArray")
    return (array.attrs.get("units") or None) if labelled else None


def _defined(array: Any) -> FloatArray:
    values = as_float(array)
    if np.fmax.reduce(values, axis=None, initial=0) < HUGE:
        return values
    return undefined_unless(values < HUGE, values)


def _is(array: object, module: str, kind: str) -> bool:
    # Whoever holds such an array has imported its package, and nobody else need have it.
    return module in sys.modules and isinstance(array, getattr(sys.modules[module], kind))


def _labelled_alike(arrays: Sequence[Any], input_set: InputSet) -> list[Any]:
    import xarray

    first, listed = arrays[0], " and ".join(input_set.role_names)
    if not all(_is(a, "xarray", "DataArray") and {*a.dims} == {*first.dims} for a in arrays):
        raise RpcoreError(f"{listed} must all be DataArrays, with the same dimensions.")
    try:
        return [array.transpose(*first.dims) for array in xarray.align(*arrays, join="exact")]
    except ValueError as error:
        raise RpcoreError(f"{listed} differ in their coordinates: {error}. Align them.") from None


def _z_dimension(dims: Sequence[str]) -> str:
    found = [dim for dim in dims if str(dim).lower() in _Z_NAMES]
    if len(found) != 1:
        raise RpcoreError(f"Cannot tell which of the dimensions {dims} is Z. Name it with z_dim.")
    return found[0]


def _axis(
    array: Any, dim: str, sampling: Sampling | None, start: float | None, input_set: InputSet
) -> tuple[Sampling | None, float | None]:
    """The sampling and the start, from the coordinate where they are not given."""
    if dim not in array.coords or array.sizes[dim] < 2:
        return sampling, start
    domain = sampling.domain if sampling else _Z_NAMES.get(dim.lower())
    z = as_float(array[dim].values).astype(float)
    if text := str(array[dim].attrs.get("units", "")):
        time, length = u.find_unit(text, u.TIME), u.find_unit(text, u.LENGTH)
        if (unit := time or length) is None:
            raise RpcoreError(
                f"The coordinate {dim} is in '{text}', which is not a unit of time or length."
            )
        z, domain = unit.convert(z), "time" if time else "depth"
    step = float(z[-1] - z[0]) / (len(z) - 1)
    if step <= 0 or not np.allclose(np.diff(z), step, rtol=1e-3):
        raise RpcoreError(
            f"The coordinate {dim} must increase in equal steps. Sort or resample along it."
        )
    if domain is None and isinstance(input_set.context, Trace):
        raise RpcoreError(
            f"The coordinate {dim} does not say whether it is time or depth. Set its `units` "
            "attribute, or give `sampling`."
        )
    return sampling or Sampling(step, domain or "time"), float(z[0]) if start is None else start


def _compute(
    computation: Computation, arrays: Sequence[Any], units: Sequence[u.Unit], start: float
) -> dict[str, Any]:
    if any(_is(array, "dask.array", "Array") for array in arrays):
        return _lazily(computation, arrays, units, start)
    inputs = computation.setup.inputs
    plain = [as_float(array) for array in arrays]
    if len({array.shape for array in plain}) == 1:
        _check(inputs, units, [_thinned(array) for array in plain])
    return _on_arrays(computation, plain, units, start)


def _on_arrays(
    computation: Computation, arrays: Sequence[Any], units: Sequence[u.Unit], start: float
) -> dict[str, FloatArray]:
    """Nulls and units are dealt with a piece at a time, so that no whole array is copied."""
    names = computation.setup.inputs.role_names
    return computation.on_arrays(
        dict(zip(names, arrays, strict=True)),
        start=start,
        prepare=lambda name, values: units[names.index(name)].convert(_defined(values)),
    )


def _lazily(
    computation: Computation, arrays: Sequence[Any], units: Sequence[u.Unit], start: float
) -> dict[str, Any]:
    import dask.array as da
    from dask.delayed import delayed

    inputs, names = computation.setup.inputs, computation.setup.outputs
    if len({np.shape(array) for array in arrays}) > 1:
        raise RpcoreError(f"{' and '.join(inputs.role_names)} must have the same shape.")
    first = next(array for array in arrays if isinstance(array, da.Array))
    reach = computation.half_widths[1]
    if isinstance(inputs.context, Window) and not 1 <= first.ndim <= 3:
        raise RpcoreError("A windowed attribute takes a trace, a line or a cube, with Z last.")
    if not isinstance(inputs.context, Sample):
        whole = [axis for axis, size in enumerate(first.shape) if size <= reach]
        first = first.rechunk(dict.fromkeys([*whole, first.ndim - 1], -1))
    lazy = [da.asarray(array).rechunk(first.chunks) for array in arrays]

    # Every block waits for one check of a few chunks, so a wrong unit fails when computed.
    picks = np.unique(np.linspace(0, first.npartitions - 1, _SAMPLED_CHUNKS).astype(int))
    chunks = [array.to_delayed(optimize_graph=False).ravel()[picks] for array in lazy]
    specimens = [delayed(np.concatenate)([delayed(_thinned)(c) for c in some]) for some in chunks]
    checked = delayed(_check)(inputs, tuple(units), specimens)

    depth = {axis: reach * (count > 1) for axis, count in enumerate(first.numblocks)}
    if reach:
        lazy = [da.overlap.overlap(array, depth, boundary="none") for array in lazy]
    dtype = np.result_type(*(as_float(np.empty(0, array.dtype)) for array in lazy))

    def run(_: None, *blocks: FloatArray) -> FloatArray:
        results = _on_arrays(computation, blocks, units, start)
        return np.stack([results[name] for name in names])

    stacked = da.map_blocks(
        run,
        checked,
        *lazy,
        new_axis=0,
        chunks=((len(names),), *lazy[0].chunks),
        meta=np.empty((0,) * (first.ndim + 1), dtype),
    )
    results = {name: stacked[index] for index, name in enumerate(names)}
    if reach:
        return {n: da.overlap.trim_internal(a, depth, boundary="none") for n, a in results.items()}
    return results


def _thinned(array: FloatArray) -> FloatArray:
    return _defined(np.asarray(array).flat[:: array.size // plausibility.SAMPLE_SIZE | 1])


def _check(inputs: InputSet, units: Sequence[u.Unit], samples: Sequence[FloatArray]) -> None:
    plausibility.check(
        {
            role.name: plausibility.Specimen("the array", role, unit, values, null_stated=True)
            for role, unit, values in zip(inputs.roles, units, samples, strict=True)
        }
    )
