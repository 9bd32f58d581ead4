"""The store as a `welly.Project`, for scripts and notebooks."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import asdict
from typing import Any, NoReturn, Self

import pandas as pd

from rpcore.calibration import Calibration
from rpcore.errors import RpcoreError, unknown
from rpcore.logs import WHOLE_WELL, Interval
from rpcore.plugin.parameters import Values
from rpcore.well import name_key
from rpcore_adapters.files import PathLike
from rpcore_adapters.recipes import make_recipe
from rpcore_adapters.wells import calibrating
from rpcore_adapters.wells.calibration_tables import calibration_table
from rpcore_adapters.wells.computing import compute_log
from rpcore_adapters.wells.welly.types import DEPTH, welly
from rpcore_adapters.wells.welly.well import Well
from rpcore_db import Store


class Project(welly.Project):  # type: ignore[misc]
    """The wells of a store, which is created if need be. A well's curves are loaded on first use.

    The methods here change the store. welly's own change only what is in memory, and those that
    choose wells, as a slice does, return a plain `welly.Project`. welly tells wells apart by UWI,
    so a well whose UWI is blank or shared has its name in that place.
    """

    def __init__(self, location: PathLike = "rpcore.db", *, create: bool = True) -> None:
        self.store = Store(location, create=create)
        self.alias: dict[str, list[str]] = {}
        self._wells: dict[str, Well] = {}
        self.refresh()

    def close(self) -> None:
        self.store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __getitem__(self, key: Any) -> Any:
        return self.well(key) if isinstance(key, str) else super().__getitem__(key)

    def __add__(self, other: Any) -> welly.Project:
        return welly.Project(list(self)) + other

    def _repr_html_(self) -> str:
        columns = ["name", "uwi", "top", "base", "curves"]
        rows = [asdict(summary) for summary in self.store.well_summaries()]
        return str(pd.DataFrame(rows, columns=columns).to_html(max_rows=40))

    def curve_table_html(self, uwis: Any = None, keys: Any = None, *more: Any, **named: Any) -> str:
        """welly's table, which would take the zones for a curve."""
        curves = (
            key for w in self for key, item in w.data.items() if isinstance(item, welly.Curve)
        )
        keys = keys or [key for key, _ in Counter(curves).most_common()]
        return str(super().curve_table_html(uwis, keys, *more, **named))

    @classmethod
    def from_las(cls, *_: Any, **__: Any) -> NoReturn:
        raise RpcoreError("A project lives in a store. Use `Project(location).add_wells(files)`.")

    def well(self, name: str) -> Well:
        """The well of that name, whatever its case, spaces and underscores."""
        if name_key(name) not in self._wells:
            self._update()
        if name_key(name) not in self._wells:
            raise RpcoreError(unknown("well", name, (well.name for well in self._wells.values())))
        return self._wells[name_key(name)]

    def refresh(self) -> None:
        """Read the wells afresh, after a change through `store` or by another process."""
        self._update(changed=self._wells.keys())

    def add_wells(self, files: PathLike | Sequence[PathLike], **options: Any) -> list[Well]:
        """Import log files, with the options of `rpcore_adapters.wells.add_wells`."""
        from rpcore_adapters.wells.importing.adding import add_wells

        paths = [files] if isinstance(files, str | os.PathLike) else files
        added = add_wells(self.store, paths, **options)
        self._update(changed={name_key(well.name) for well in added})
        return [self.well(well.name) for well in added]

    def add_zone(self, well: str, zone: str, top: float, base: float) -> None:
        """Add or replace a zone, in metres of measured depth."""
        from rpcore_adapters.wells.importing.adding import add_zone

        add_zone(self.store, well, zone, top, base)
        self._update()

    def import_zones(self, file: PathLike, **options: Any) -> None:
        """Import a file of tops, with the options of `rpcore_adapters.wells.import_zones`."""
        from rpcore_adapters.wells.importing.adding import import_zones

        import_zones(self.store, file, **options)
        self._update()

    def calibrate(
        self,
        method: str,
        *,
        zone: str | None = None,
        top: float | None = None,
        base: float | None = None,
        **options: Any,
    ) -> list[Calibration]:
        """Calibrate a zone or depths, with the options of `rpcore_adapters.wells.calibrate`."""
        if not isinstance(wells := options.get("wells") or "", str):
            listed = [wells] if isinstance(wells, welly.Well) else wells
            options["wells"] = [well if isinstance(well, str) else well.name for well in listed]
        if (interval := Interval(zone, top, base)) != WHOLE_WELL:
            return calibrating.calibrate(self.store, method, interval=interval, **options)
        return calibrating.calibrate(self.store, method, **options)

    def calibrations(
        self, *, name: str | None = None, well: str | None = None, history: bool = False
    ) -> pd.DataFrame:
        """A row for each stored calibration; with `history`, for the superseded ones too."""
        return calibration_table(self.store.calibrations(name=name, well=well, current=not history))

    def compute(
        self,
        attribute: str,
        well: str | Well,
        settings: Values | None = None,
        *,
        calibration: str | Calibration | None = None,
        target_units: bool = False,
        outputs: Sequence[str] | None = None,
        scenario: str | None = None,
    ) -> pd.DataFrame:
        """An attribute's outputs by measured depth, with their units in `attrs["units"]`."""
        recipe = make_recipe(
            attribute,
            settings,
            store=self.store,
            calibration=calibration,
            target_units=target_units,
        )
        name = well if isinstance(well, str) else well.name
        table = compute_log(self.store, recipe, name, outputs=outputs, scenario=scenario)
        values = {column.name: table[column.name] for column in table.columns}
        frame = pd.DataFrame(values, index=pd.Index(table.depth, name=DEPTH))
        frame.attrs["units"] = {column.name: column.unit for column in table.columns}
        return frame

    def _update(self, changed: Collection[str] = ()) -> None:
        """Follow the store. A `Well` that a caller holds stays the project's own."""
        summaries = self.store.well_summaries()
        claims = Counter(label for s in summaries for label in {s.uwi, s.name})
        wells = {}
        for summary in summaries:
            key = name_key(summary.name)
            uwi = summary.uwi if summary.uwi and claims[summary.uwi] == 1 else summary.name
            wells[key] = self._wells.get(key) or Well(self.store, summary, uwi)
            wells[key]._follow(summary, uwi, reload=key in changed)
        self._wells, alias = wells, self.alias
        super().__init__(list(wells.values()), source=self.store.location)
        self.alias = alias
