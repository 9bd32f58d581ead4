"""A stored well as a `welly.Well`."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from html import escape
from typing import Any, NoReturn

import matplotlib as mpl
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rpcore.arrays import FloatArray
from rpcore.errors import MissingDataError, RpcoreError, command, unknown, warn
from rpcore.logs import LogTable
from rpcore.plugin.attribute import Output
from rpcore.well import DEPTH_TOLERANCE, Deviation, Log, WellData
from rpcore_adapters.files import PathLike, check_output
from rpcore_adapters.wells.welly.types import DEPTH, Curve, Zones, as_log, even_basis, welly
from rpcore_adapters.wells.writing import LAS_NULL, as_las, write_las
from rpcore_db import Store, WellSummary

ZONES = "zones"
Keys = Sequence[str] | None
Alias = Mapping[str, Sequence[str]] | None


class Well(welly.Well):  # type: ignore[misc]
    """A `welly.Well` in metres and rpcore's units, whose curves are loaded when first used.

    `data` has the curves by mnemonic, and the zones under "zones". Wherever welly takes a key, a
    role such as "vp" will do. What is changed here stays in memory, and is not stored.
    """

    name = uwi = ""  # plain attributes, in place of welly's searches of the header

    def __init__(self, store: Store, summary: WellSummary, uwi: str) -> None:
        # welly's constructor only fills in `data`, `header` and `location`, which wait here.
        self._store, self._summary, self._database = store, summary, store.path
        self.name, self.uwi = summary.name, uwi

    @cached_property
    def stored(self) -> WellData:
        """The well as the rest of rpcore takes it."""
        return self._store.well(self.name)

    @cached_property
    def data(self) -> dict[str, Any]:
        logs = self.stored.logs
        data = {log.mnemonic: Curve.of(log) for log in logs if log.depth.size}
        if self.stored.zones:
            if ZONES in data:
                data[f"{ZONES}:curve"] = data.pop(ZONES)
            data[ZONES] = Zones.of(self.stored.zones, self._summary.base or 0.0)
        return data

    @cached_property
    def header(self) -> pd.DataFrame:
        items = {"WELL": self.name, "UWI": self._summary.uwi}
        columns = ["original_mnemonic", "mnemonic", "unit", "value", "descr", "section"]
        return pd.DataFrame([(k, k, "", v, "", "Well") for k, v in items.items()], columns=columns)

    @cached_property
    def location(self) -> Location:
        return Location(
            self._summary, self.stored.deviation if self._summary.has_deviation else None
        )

    def __bool__(self) -> bool:
        return True

    def __repr__(self) -> str:
        curves = list(self.data if "data" in vars(self) else self._summary.curves)
        return f"Well(uwi: {self.uwi!r}, name: {self.name!r}, {len(curves)} curves: {curves})"

    def _repr_html_(self) -> str:
        return f"<code>{escape(repr(self))}</code>"

    def __getstate__(self) -> dict[str, Any]:
        """A copy, or a pickle for another process, takes the curves and leaves the store."""
        return {**vars(self), "stored": self.stored, "_store": None}

    def get_mnemonic(self, mnemonic: str, alias: Alias = None) -> str | None:
        found: str | None = super().get_mnemonic(mnemonic, alias=alias)
        serving = self._summary.roles.get(mnemonic)
        return found or (serving if serving in self.data else None)

    def survey_basis(
        self, keys: Keys = None, alias: Alias = None, step: float | None = None
    ) -> FloatArray | None:
        """The depths of the most finely sampled curve, and of others where it does not reach."""
        curves = [self.get_curve(key, alias) for key in self._get_curve_mnemonics(keys, alias)]
        depths = [as_log(curve).depth for curve in curves]
        basis = np.empty(0)
        for depth in sorted(depths, key=_usual_step):
            covered = Log("covered", basis, np.zeros(basis.size)).at(depth)
            basis = np.union1d(basis, depth[np.isnan(covered)])
        return even_basis(basis, None, None, step) if basis.size else None

    def df(
        self,
        keys: Keys = None,
        basis: ArrayLike | None = None,
        uwi: bool = False,
        alias: Alias = None,
        rename_aliased: bool = True,
    ) -> pd.DataFrame:
        """A column for each key or curve. One that the well lacks is NaN, with a warning."""
        names = self._keys(keys, alias)
        depth = self._depths(names, basis, alias)
        columns: dict[str, Any] = {}
        for key in names:
            item = self.get_curve(key, alias)
            label = key if rename_aliased else self.get_mnemonic(key, alias) or key
            if item is None:
                warn(f"Well {self.name} has no {key}, so its column is undefined.")
                columns[label] = np.nan
            else:
                columns[label] = (
                    item.names_at(depth) if isinstance(item, Zones) else _at(item, depth)
                )
        frame = pd.DataFrame(columns, index=pd.Index(depth, name=DEPTH))
        return pd.concat({self.uwi: frame}, names=["UWI"]) if uwi else frame

    def plot(
        self,
        legend: Any = None,
        tracks: Sequence[Any] | None = None,
        track_titles: Keys = None,
        alias: Alias = None,
        basis: ArrayLike | None = None,
        extents: Any = "curves",
        **kwargs: Any,
    ) -> Any:
        """welly's figure of tracks, over the depths that are logged."""
        if tracks is None:
            # welly takes "MD" and "TVD" for depth tracks, and splits a name at a dot.
            alias = {f"track {i}": [key] for i, key in enumerate(self.data)}
            tracks, track_titles = ["MD", *alias], ["MD", *(track_titles or self.data)]
        for key in welly.utils.flatten_list(tracks):
            if key not in ("MD", "TVD"):
                self._require(key.partition(".")[0], alias)
        with mpl.rc_context({"text.parse_math": False}):
            return super().plot(legend, tracks, track_titles, alias, basis, extents, **kwargs)

    def to_lasio(
        self,
        keys: Keys = None,
        alias: Alias = None,
        basis: ArrayLike | None = None,
        null_value: float = LAS_NULL,
    ) -> Any:
        """These curves, or all, as a `lasio.LASFile`."""
        curves = {key: self._require(key, alias) for key in self._keys(keys, alias)}
        if ZONES in curves and isinstance(curves[ZONES], Zones):
            raise RpcoreError("LAS 2.0 cannot hold zones. Leave them out of the keys.")
        depth = self._depths(list(curves), basis, alias)
        columns = (Output(key, c.description or "", c.units or "") for key, c in curves.items())
        values = {key: _at(curve, depth) for key, curve in curves.items()}
        table = LogTable(self.name, depth, values, tuple(columns))
        return as_las(table, uwi=self._summary.uwi, null=null_value)

    def to_las(
        self,
        fname: PathLike,
        keys: Keys = None,
        basis: ArrayLike | None = None,
        null_value: float = LAS_NULL,
        *,
        overwrite: bool = False,
    ) -> None:
        """Write LAS 2.0 in metres, at full precision."""
        check_output(fname, overwrite=overwrite, inputs=filter(None, [self._database]))
        write_las(self.to_lasio(keys, None, basis, null_value), fname, overwrite=overwrite)

    def make_synthetic(self, *_: Any, **__: Any) -> NoReturn:
        raise RpcoreError(
            "welly's synthetic assumes a unit for DT, and cannot use a checkshot. Use "
            f"{command('tie_well', 'tie')}."
        )

    def _follow(self, summary: WellSummary, uwi: str, *, reload: bool) -> None:
        """Take on what the store now says, and forget what was loaded if it may be out of date."""
        if reload or summary != self._summary:
            for name in ("stored", "data", "header", "location"):
                self.__dict__.pop(name, None)
        self._summary, self.name, self.uwi = summary, summary.name, uwi

    def _keys(self, keys: Keys, alias: Alias) -> list[str]:
        """The keys asked for. Without any, every curve, under its alias if it has one."""
        if keys is not None:
            return [keys] if isinstance(keys, str) else list(welly.utils.flatten_list(keys))
        aliased = {self.get_mnemonic(key, alias): key for key in alias or {}}
        return [aliased.get(key, key) for key in self._get_curve_mnemonics()]

    def _depths(self, keys: Sequence[str], basis: ArrayLike | None, alias: Alias) -> FloatArray:
        if basis is None:
            basis = self.survey_basis(keys, alias)
        if basis is None:
            basis = self.survey_basis()
        return np.asarray([] if basis is None else basis, float)

    def _require(self, key: str, alias: Alias) -> Any:
        if (item := self.get_curve(key, alias)) is None:
            raise MissingDataError(f"Well {self.name}: {unknown('curve', key, self.data)}")
        return item


class Location(welly.Location):  # type: ignore[misc]
    """A `welly.Location` with the stored path, which is not extrapolated beyond the survey."""

    def __init__(self, summary: WellSummary, path: Deviation | None) -> None:
        super().__init__({"x": summary.x, "y": summary.y, "kb": summary.datum})
        self.td = summary.base
        self._path = path
        if path is not None:
            self.deviation = np.column_stack([path.md, path.inclination, path.azimuth])
            self.position = np.column_stack([path.east, path.north, path.tvd])

    @property
    def md2tvd(self) -> Callable[[ArrayLike], Any]:
        if (path := self._path) is None:
            warn("The well has no deviation survey, and is taken to be vertical.")
            return np.asarray
        return lambda md: path.at(md).tvd

    @property
    def tvd2md(self) -> Callable[[ArrayLike], Any]:
        if (path := self._path) is None:
            return self.md2tvd
        md = np.union1d(path.md, path.fine_md)
        depth = path.at(md).tvd
        if (np.diff(path.tvd) <= 0).any() or (np.diff(depth) < -DEPTH_TOLERANCE).any():
            raise RpcoreError(
                "The well runs horizontally or climbs, so one TVD corresponds to several measured "
                "depths."
            )
        return lambda tvd: np.interp(np.asarray(tvd), depth, md, left=np.nan, right=np.nan)


def _usual_step(depth: FloatArray) -> float:
    """Rounded, so that of curves with the same step the first is preferred."""
    return round(float(np.median(np.diff(depth))), 6) if depth.size > 1 else np.inf


def _at(curve: welly.Curve, depth: FloatArray) -> FloatArray:
    if not isinstance(curve, Curve):
        return as_log(curve).at(depth)
    values: FloatArray = curve.to_basis(depth).as_numpy()
    return values
