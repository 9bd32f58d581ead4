"""Subclasses of welly's `Curve` and striplog's `Striplog` that fix failures and wrong results.

welly 0.5.2 and striplog 0.9.2 predate pandas 3 and NumPy 2, and take all depths to be evenly
spaced. The overrides keep their signatures, and resample and look up zones as rpcore does.
"""

from __future__ import annotations

import copy
import operator
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, DTypeLike, NDArray

from rpcore.arrays import FloatArray
from rpcore.errors import RpcoreError
from rpcore.well import DEPTH_TOLERANCE, Log, Zone
from rpcore_adapters.wells.writing import regular_step

# Importing welly sets pandas' display precision for the whole process, and warns of pkg_resources.
with pd.option_context("display.precision", 6), warnings.catch_warnings():
    warnings.simplefilter("ignore")
    import striplog
    import welly

__all__ = ["DEPTH", "Curve", "Zones", "welly"]

DEPTH = "DEPT"  # the name by which welly looks for the index


def _arithmetic(operation: Callable[[Any, Any], Any], *, reflected: bool = False) -> Any:
    """An operator of `Curve`. welly's own give `curve / 2` for `2 / curve`, and keep the unit."""

    def method(self: Curve, other: Any) -> Curve:
        same_units = getattr(other, "units", self.units) == self.units
        if isinstance(other, welly.Curve):
            other = as_log(other).at(self.basis)
        operands = (other, self.as_numpy()) if reflected else (self.as_numpy(), other)
        result = self._with(self.basis, operation(*operands))
        if not (same_units and operation in (operator.add, operator.sub)):
            result.units = None
        return result

    return method


class Curve(welly.Curve):  # type: ignore[misc]
    """A `welly.Curve` whose depths may be uneven. It is never interpolated across a gap."""

    __array_priority__ = 1  # so that `array * curve` is a curve too

    @classmethod
    def of(cls, log: Log) -> Curve:
        return cls(
            log.values.copy(),
            index=log.depth,
            mnemonic=log.mnemonic,
            index_name=DEPTH,
            index_units="m",
            units=log.unit,
            description=log.description,
        )

    @property
    def step(self) -> float:
        """The step between depths, or 0 if it varies."""
        return regular_step(self.basis)

    def to_basis(
        self,
        basis: ArrayLike | None = None,
        start: float | None = None,
        stop: float | None = None,
        step: float | None = None,
        undefined: float | None = None,
        interp_kind: str = "linear",
    ) -> Curve:
        """The curve at exactly these depths, or at even ones. Codes take the nearest sample."""
        if interp_kind not in ("linear", "nearest"):
            raise RpcoreError(f"interp_kind must be 'linear' or 'nearest', not '{interp_kind}'.")
        depth = even_basis(self.basis if basis is None else basis, start, stop, step)
        log = as_log(self)
        whole = np.array_equal(log.values, log.values.round(), equal_nan=True)
        values = log.at(depth, nearest=interp_kind == "nearest" or (whole and not self.units))
        if undefined is not None:
            values = np.where(np.isnan(values), undefined, values)
        return self._with(depth, values)

    def read_at(
        self, index_value: ArrayLike, index_name: Any = None, method: str = "linear"
    ) -> Any:
        """The value at a depth, or a list of them at several. NaN beyond the curve."""
        values = self.to_basis(np.atleast_1d(index_value), interp_kind=method).as_numpy().tolist()
        return values if np.ndim(index_value) else values[0]

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.as_numpy(), dtype=dtype, copy=copy)

    def _repr_html_(self) -> str:
        heading = f"{self.mnemonic} [{self.units}]" if self.units else self.mnemonic
        return str(self.df.set_axis([heading], axis="columns").to_html(max_rows=6))

    def _with(self, depth: FloatArray, values: FloatArray) -> Curve:
        curve = copy.copy(self)
        curve.df = pd.DataFrame({self.mnemonic: values}, index=pd.Index(depth, name=DEPTH))
        return curve

    __add__ = _arithmetic(operator.add)
    __sub__ = _arithmetic(operator.sub)
    __mul__ = _arithmetic(operator.mul)
    __truediv__ = _arithmetic(operator.truediv)
    __floordiv__ = _arithmetic(operator.floordiv)
    __mod__ = _arithmetic(operator.mod)
    __pow__ = _arithmetic(operator.pow)
    __rsub__ = _arithmetic(operator.sub, reflected=True)
    __rtruediv__ = _arithmetic(operator.truediv, reflected=True)
    __rfloordiv__ = _arithmetic(operator.floordiv, reflected=True)
    __rmod__ = _arithmetic(operator.mod, reflected=True)
    __rpow__ = _arithmetic(operator.pow, reflected=True)


def as_log(curve: welly.Curve) -> Log:
    """Any welly curve, such as one that a user has added to a well, with its depths increasing."""
    if str(curve.index_units or "m").lower() != "m":
        raise RpcoreError(
            f"The depths of {curve.mnemonic} are in {curve.index_units}, and the well's in metres. "
            "Import its file with `Project.add_wells`, which converts them."
        )
    column = curve.df.iloc[:, 0].sort_index()
    return Log(str(curve.mnemonic), column.index.to_numpy(float), column.to_numpy(float))


def even_basis(
    basis: ArrayLike, start: float | None, stop: float | None, step: float | None
) -> FloatArray:
    """`basis` as it is, or with any of the others given, even depths that take the rest from it."""
    depth = np.asarray(basis, float)
    if start is None and stop is None and step is None:
        return depth
    start = float(depth.min()) if start is None else start
    stop = float(depth.max()) if stop is None else stop
    step = float(np.median(np.abs(np.diff(depth)))) if step is None else step
    if not step > 0 or stop < start:
        raise RpcoreError("Depths need a step above zero, and a start that is not below the stop.")
    return start + step * np.arange(int((stop - start + DEPTH_TOLERANCE) / step) + 1.0)


class Zones(striplog.Striplog):  # type: ignore[misc]
    """A `striplog.Striplog` whose intervals hold their top and not their base.

    A zone's name is the "zone" of its component and of its data. Where zones overlap, a depth
    belongs to the one whose top is deepest.
    """

    @classmethod
    def of(cls, zones: Sequence[Zone], bottom: float) -> Zones:
        """A zone without a base ends just below `bottom`, so that it holds the last sample."""
        below = bottom + 2 * DEPTH_TOLERANCE
        intervals = [
            striplog.Interval(
                zone.top,
                max(below, zone.top) if zone.base is None else zone.base,
                description=zone.name,
                components=[_component(zone.name)],
                data={"zone": zone.name},
            )
            for zone in zones
        ]
        return cls(intervals, order="depth")

    def __getitem__(self, key: Any) -> Any:
        found = super().__getitem__(key)
        if isinstance(found, striplog.Striplog):
            return Zones([found[i] for i in range(len(found))], order="depth")
        return found

    def read_at(self, d: float, index: bool = False) -> Any:
        """The interval at a depth, or its index. None between zones."""
        found = int(self._indices(np.array([d], float))[0])
        return None if found < 0 else found if index else self[found]

    def names_at(self, depth: FloatArray) -> list[str | None]:
        """The name of the zone at each depth."""
        names = [*(self[i].data.get("zone") for i in range(len(self))), None]
        return [names[i] for i in self._indices(depth)]

    def to_log(
        self,
        step: float = 1.0,
        start: float | None = None,
        stop: float | None = None,
        basis: ArrayLike | None = None,
        field: str | None = None,
        *,
        bins: bool = True,
        table: Sequence[Any] | None = None,
        undefined: float = 0,
        return_meta: bool = False,
    ) -> Any:
        """At each depth, the place in `table`, from 1, of the zone's component or of its `field`.

        The table is in order of depth unless given. Without `bins`, the field's own numbers.
        """
        if basis is None:
            basis = even_basis([self.start.z, self.stop.z], start, stop, step)
        depth, intervals = np.asarray(basis, float), [self[i] for i in range(len(self))]
        keys = [item.data.get(field) if field else item.primary for item in intervals]
        if all(key is None for key in keys):
            raise RpcoreError(f"No zone has the field '{field}'. Their names are in 'zone'.")
        if table is None:
            table = [key for i, key in enumerate(keys) if key is not None and key not in keys[:i]]
        if field and not bins:
            codes = [undefined if key is None else key for key in keys]
        else:
            codes = [table.index(key) + 1 if key in table else undefined for key in keys]
        log = np.array([*codes, undefined])[self._indices(depth)]
        return (log, depth, table) if return_meta else log

    def _indices(self, depth: FloatArray) -> NDArray[np.intp]:
        """For each depth the index of its interval, or -1."""
        found = np.full(depth.shape, -1)
        for i in range(len(self)):
            found[Zone("interval", self[i].top.z, self[i].base.z).contains(depth)] = i
        return found


def _component(name: str) -> striplog.Component:
    component = striplog.Component()
    component.zone = name  # the constructor would make a number of the zone "1"
    return component
