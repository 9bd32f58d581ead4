"""The polygon set that one page is editing."""

from __future__ import annotations

import json
from dataclasses import replace
from itertools import count
from pathlib import Path

from rpcore.classification import PolygonClass, PolygonSet
from rpcore.classification.axes import same_axis
from rpcore.curves import CurveRef
from rpcore.errors import RpcoreError
from rpcore.well import name_key
from rpcore_adapters.files import atomic_output
from rpcore_adapters.polygons import save_polygon_set
from rpcore_adapters.polygons.storage import latest_record
from rpcore_db import Store


class Draft:
    """`polygons` as edited, on top of the stored `version`, which is 0 for a new set.

    `conflict` is the version of another's that the last attempt to save ran into.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        self.open(None)

    def open(self, name: str | None) -> None:
        """Drop any edits, and take up a stored set or a new one."""
        if name is None:
            names = (f"set {number}" for number in count(1))
            free = next(name for name in names if latest_record(self._store, name) is None)
            self._begin(PolygonSet(free, CurveRef("ip"), CurveRef("vpvs")), 0)
        else:
            record = self._store.polygon_set(name)
            self._begin(PolygonSet.from_json(record.document), record.version)
        self._code = self.polygons.classes[0].code if self.polygons.classes else 0

    def _begin(self, polygons: PolygonSet, version: int) -> None:
        self.polygons = self.stored = polygons
        self.version = version
        self.conflict: int | None = None
        self._earlier: list[PolygonSet] = []

    @property
    def unsaved(self) -> bool:
        return self.polygons != self.stored and bool(self.version or self.polygons.classes)

    @property
    def current(self) -> PolygonClass | None:
        """The class that is being drawn."""
        classes = self.polygons.classes
        return next((c for c in classes if c.code == self._code), classes[0] if classes else None)

    def select(self, code: int) -> None:
        self._code = code

    def fits(self, x: CurveRef, y: CurveRef) -> bool:
        """Whether polygons can be shown and drawn on these axes. A blank new set takes any."""
        if not self.version and not any(item.polygons for item in self.polygons.classes):
            return True
        return same_axis(self.polygons.x, x) and same_axis(self.polygons.y, y)

    def edit(self, polygons: PolygonSet) -> None:
        if polygons != self.polygons:
            self._earlier.append(self.polygons)
            self.polygons, self.conflict = polygons, None

    def undo(self) -> None:
        if self._earlier:
            self.polygons, self.conflict = self._earlier.pop(), None

    def add_class(self) -> None:
        names = (f"class {number}" for number in count(len(self.polygons.classes) + 1))
        self.edit(self.polygons.with_class(next(n for n in names if not self.polygons.find(n))))
        self.select(self.polygons.classes[-1].code)

    def rename(self, name: str) -> None:
        """Saving under another name leaves the stored set as it is."""
        self.edit(replace(self.polygons, name=name.strip()))

    def save(self) -> None:
        """Store the next version. One stored elsewhere is followed only at a second try."""
        name = self.polygons.name
        expected = self.version if name_key(name) == name_key(self.stored.name) else 0
        with self._store.transaction():
            latest = latest_record(self._store, name)
            if latest is not None and latest.version not in (expected, self.conflict):
                self.conflict = latest.version
                raise RpcoreError(
                    f"Not saved: version {latest.version} of '{latest.name}' was stored elsewhere. "
                    "Rename your set, or save anyway: that version stays in the history."
                )
            record = save_polygon_set(self._store, self.polygons)
        self._begin(self.polygons, record.version)

    def rescue(self, folder: Path) -> Path:
        """Write the edits to a new file."""
        paths = (folder / f"unsaved-polygons-{number}.json" for number in count(1))
        path = next(path for path in paths if not path.exists())
        with atomic_output(path, overwrite=False) as partial:
            partial.write_text(json.dumps(self.polygons.to_json()), encoding="utf-8")
        return path
