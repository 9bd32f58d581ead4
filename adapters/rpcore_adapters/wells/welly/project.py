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
    """The wells of a project database, as a `welly.Project`.

    A well's curves are loaded when they are first used. The methods listed here change the
    database. The methods inherited from welly change only what is in memory, and those that select
    wells, as a slice does, return a plain `welly.Project`. welly identifies wells by UWI, so a well
    whose UWI is blank or shared uses its name instead.

    Parameters
    ----------
    location : path-like, default "rpcore.db"
        The database file or URL.
    create : bool, default True
        Create the database if it does not exist.

    Attributes
    ----------
    store : Store
        The underlying database, for use with the other functions of rpcore.

    Examples
    --------
    >>> from rpcore_adapters.wells import Project
    >>> project = Project("field.db")  # doctest: +SKIP
    >>> project.add_wells(["A.las", "B.las"])  # doctest: +SKIP
    >>> project.calibrate("chi", targets=["sw"], zone="Reservoir")  # doctest: +SKIP
    """

    def __init__(self, location: PathLike = "rpcore.db", *, create: bool = True) -> None:
        self.store = Store(location, create=create)
        self.alias: dict[str, list[str]] = {}
        self._wells: dict[str, Well] = {}
        self.refresh()

    def close(self) -> None:
        """Close the database."""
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
        """Make welly's HTML table of curves, without listing the zones as a curve.

        Parameters
        ----------
        uwis, keys : object, optional
            The wells and the curves to list. The default is all of them.
        *more, **named : object
            Passed on to `welly.Project.curve_table_html`.

        Returns
        -------
        str
            The table as HTML.
        """
        curves = (
            key for w in self for key, item in w.data.items() if isinstance(item, welly.Curve)
        )
        keys = keys or [key for key, _ in Counter(curves).most_common()]
        return str(super().curve_table_html(uwis, keys, *more, **named))

    @classmethod
    def from_las(cls, *_: Any, **__: Any) -> NoReturn:
        """Raise `RpcoreError`, because wells must be stored. Use `add_wells` instead.

        Parameters
        ----------
        *_, **__ : object
            Ignored.
        """
        raise RpcoreError("A project lives in a store. Use `Project(location).add_wells(files)`.")

    def well(self, name: str) -> Well:
        """Get a well by name.

        Parameters
        ----------
        name : str
            The well's name. Letter case, spaces and underscores are ignored.

        Returns
        -------
        welly.Well
            The well.

        Raises
        ------
        RpcoreError
            If there is no such well.
        """
        if name_key(name) not in self._wells:
            self._update()
        if name_key(name) not in self._wells:
            raise RpcoreError(unknown("well", name, (well.name for well in self._wells.values())))
        return self._wells[name_key(name)]

    def refresh(self) -> None:
        """Reload the wells after a change made through `store` or by another process."""
        self._update(changed=self._wells.keys())

    def add_wells(self, files: PathLike | Sequence[PathLike], **options: Any) -> list[Well]:
        """Import well logs from files.

        Parameters
        ----------
        files : path-like or sequence of path-like
            The file or files to import.
        **options : object
            The keyword arguments of `rpcore_adapters.wells.add_wells`.

        Returns
        -------
        list of welly.Well
            The wells in the files.
        """
        from rpcore_adapters.wells.importing.adding import add_wells

        paths = [files] if isinstance(files, str | os.PathLike) else files
        added = add_wells(self.store, paths, **options)
        self._update(changed={name_key(well.name) for well in added})
        return [self.well(well.name) for well in added]

    def add_zone(self, well: str, zone: str, top: float, base: float) -> None:
        """Add a zone to a well, or replace the zone of that name.

        Parameters
        ----------
        well, zone : str
            The names of the well and the zone.
        top, base : float
            The zone's limits, in m of measured depth.
        """
        from rpcore_adapters.wells.importing.zones import add_zone

        add_zone(self.store, well, zone, top, base)
        self._update()

    def import_zones(self, file: PathLike, **options: Any) -> None:
        """Import formation tops or zones from a file.

        Parameters
        ----------
        file : path-like
            A table of tops, or of zones with a top and a base.
        **options : object
            The keyword arguments of `rpcore_adapters.wells.import_zones`.
        """
        from rpcore_adapters.wells.importing.zones import import_zones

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
        """Find an attribute's constant from the wells, and store the result.

        Parameters
        ----------
        method : str
            The calibration method, such as "chi", "poisson-c" or "dry-c".
        zone : str, optional
            The zone to use.
        top, base : float, optional
            The depth range to use, in m of measured depth.
        **options : object
            The keyword arguments of `rpcore_adapters.wells.calibrate`, such as `targets`.

        Returns
        -------
        list of Calibration
            For each target, one calibration per well, followed by the field's.
        """
        if not isinstance(wells := options.get("wells") or "", str):
            listed = [wells] if isinstance(wells, welly.Well) else wells
            options["wells"] = [well if isinstance(well, str) else well.name for well in listed]
        if (interval := Interval(zone, top, base)) != WHOLE_WELL:
            return calibrating.calibrate(self.store, method, interval=interval, **options)
        return calibrating.calibrate(self.store, method, **options)

    def calibrations(
        self, *, name: str | None = None, well: str | None = None, history: bool = False
    ) -> pd.DataFrame:
        """Tabulate the stored calibrations.

        Parameters
        ----------
        name, well : str, optional
            List only the calibrations of this name, or of this well.
        history : bool, default False
            Include calibrations that have been superseded.

        Returns
        -------
        pandas.DataFrame
            One row for each calibration.
        """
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
        """Compute an attribute from the logs of a well.

        Parameters
        ----------
        attribute : str
            The attribute's name, such as "fluid-term".
        well : str or Well
            The well, or its name.
        settings : mapping, optional
            The attribute's parameters, by name.
        calibration : str or Calibration, optional
            Take the parameters from this calibration, or from the stored one of this name.
        target_units : bool, default False
            Convert the result to the units of the calibration's target.
        outputs : sequence of str, optional
            The names of the outputs to compute. The default is all of them.
        scenario : str, optional
            Use the logs of this fluid-substitution scenario instead of the in-situ logs.

        Returns
        -------
        pandas.DataFrame
            The outputs, indexed by measured depth in m. Their units are in `attrs["units"]`.
        """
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
