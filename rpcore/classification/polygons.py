"""A polygon set: named classes on two axes. It is immutable, and each edit returns another."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, asdict, dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rpcore.arrays import FloatArray, as_float
from rpcore.classification.bayes import ClassStatistics
from rpcore.classification.geometry import Locator, Polygon, check_vertex_count, checked_polygon
from rpcore.curves import CurveRef
from rpcore.documents import from_document, to_document
from rpcore.errors import RpcoreError, command, unknown
from rpcore.scale import SeismicScale
from rpcore.well import name_key

FORMAT = 1
_SCALES = ("scale", "statistics_scale")
MAX_CODE = 100
MAX_CLASS_NAME = 200
# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#d55e00", "#0072b2", "#009e73", "#e69f00", "#cc79a7", "#56b4e9", "#f0e442", "#000000")


@dataclass(frozen=True)
class PolygonClass:
    """A class. Its `code` is what `classify` gives, and stays when the classes are reordered."""

    name: str
    code: int
    colour: str
    polygons: tuple[Polygon, ...] = ()
    statistics: ClassStatistics | None = None

    def __post_init__(self) -> None:
        if not name_key(self.name) or len(self.name) > MAX_CLASS_NAME:
            raise RpcoreError(f"A class needs a name, of at most {MAX_CLASS_NAME} characters.")
        if re.search(r"[\x00-\x1f\x7f\ud800-\udfff]", self.name):
            raise RpcoreError(f"The class name {self.name!a} is not one line of text. Retype it.")
        if type(self.code) is not int or not 1 <= self.code <= MAX_CODE:
            raise RpcoreError(f"Class codes run from 1 to {MAX_CODE}, and not to {self.code}.")
        if not re.fullmatch(r"#[0-9a-fA-F]{6}", self.colour):
            raise RpcoreError(f"Write the colour of '{self.name}' as #rrggbb, not '{self.colour}'.")
        check_vertex_count(sum(len(polygon) - 1 for polygon in self.polygons))
        checked = []
        for place, polygon in enumerate(self.polygons, 1):
            try:
                checked.append(checked_polygon(polygon))
            except RpcoreError as error:
                raise RpcoreError(f"Class '{self.name}', polygon {place}: {error}") from None
        object.__setattr__(self, "polygons", tuple(checked))


@dataclass(frozen=True)
class PolygonSet:
    """Classes in order of precedence, on axes whose parameters are frozen in.

    `made_from` names the wells that it was drawn or learnt on, and `labels` holds the rule for
    each class that it was learnt from. `axes_from` names the wells that calibrated its axes.
    `scale` is the seismic scale at which the polygons were proposed, and `statistics_scale` that
    at which the statistics were learnt. Each is None for the logs as they are.
    """

    name: str
    x: CurveRef
    y: CurveRef
    classes: tuple[PolygonClass, ...] = ()
    _: KW_ONLY
    made_from: tuple[str, ...] = ()
    labels: Mapping[str, str] = field(default_factory=dict)
    axes_from: tuple[str, ...] = ()
    scale: SeismicScale | None = None
    statistics_scale: SeismicScale | None = None

    def __post_init__(self) -> None:
        check_vertex_count(sum(len(p) for item in self.classes for p in item.polygons))
        names, codes = {name_key(c.name) for c in self.classes}, {c.code for c in self.classes}
        if not len(names) == len(codes) == len(self.classes):
            raise RpcoreError(f"Two classes of '{self.name}' share a name or a code.")

    def classify(self, x: ArrayLike, y: ArrayLike) -> FloatArray:
        """The code of each sample: 0 in no class, and NaN where either axis is undefined.

        A sample on an edge or a vertex is inside. Where polygons overlap or share an edge, the
        class that comes first has it.

        >>> plot = PolygonSet("pay", CurveRef("ip"), CurveRef("vpvs"))
        >>> plot = plot.with_polygon("gas", [(4000, 1.4), (6000, 1.4), (6000, 1.8)])
        >>> plot.classify([5500, 6000, 7000, np.nan], 1.5).tolist()
        [1.0, 1.0, 0.0, nan]
        """
        xs, ys = np.broadcast_arrays(as_float(x), as_float(y))
        return self._locator(xs.reshape(-1), ys.reshape(-1)).reshape(xs.shape)

    @cached_property
    def _locator(self) -> Locator:
        return Locator([(item.code, p) for item in self.classes for p in item.polygons])

    def find(self, name: str) -> PolygonClass | None:
        """The class of that name, whatever its case, spaces and underscores."""
        return next((c for c in self.classes if name_key(c.name) == name_key(name)), None)

    def named(self, name: str) -> PolygonClass:
        """As `find`, for a class that must be there."""
        if (found := self.find(name)) is None:
            raise RpcoreError(unknown("class", name, (item.name for item in self.classes)))
        return found

    def with_class(self, name: str, /, **changes: Any) -> PolygonSet:
        """The set with these fields of a class changed. A new class comes last.

        Without labels, a class's statistics describe what its polygons held, and go with them.
        """
        if (old := self.find(name)) is not None:
            if "polygons" in changes and not self.labels:
                changes.setdefault("statistics", None)
            new = replace(old, **changes)
            labels = {new.name if self.find(k) is old else k: v for k, v in self.labels.items()}
            classes = tuple(new if item is old else item for item in self.classes)
            return replace(self, classes=classes, labels=labels)
        code = max((item.code for item in self.classes), default=0) + 1
        fields: dict[str, Any] = {
            "code": code,
            "colour": COLOURS[(code - 1) % len(COLOURS)],
        } | changes
        return replace(self, classes=(*self.classes, PolygonClass(name.strip(), **fields)))

    def with_polygon(self, name: str, vertices: Sequence[Sequence[float]]) -> PolygonSet:
        """The set with a polygon added to a class."""
        old = self.find(name)
        return self.with_class(name, polygons=(*(old.polygons if old else ()), vertices))

    def without(self, name: str) -> PolygonSet:
        """The set less a class. The others keep their codes."""
        gone = self.named(name)
        labels = {key: rule for key, rule in self.labels.items() if self.find(key) is not gone}
        return replace(self, classes=tuple(c for c in self.classes if c is not gone), labels=labels)

    def ordered(self, names: Sequence[str]) -> PolygonSet:
        """The set with these classes first, in this order."""
        classes = {item.code: item for item in (*map(self.named, names), *self.classes)}
        return replace(self, classes=tuple(classes.values()))

    @property
    def fitted_on(self) -> tuple[str, ...]:
        """Every well that helped with the axes or the classes, and so is no blind test of them."""
        return self.seen_on(self.axes_from).made_from

    def seen_on(self, wells: Iterable[str]) -> PolygonSet:
        """The set with these wells added to those that it was made from."""
        names = {name_key(name): name for name in (*self.made_from, *wells)}
        return replace(self, made_from=tuple(names.values()))

    def to_json(self) -> dict[str, Any]:
        """The document that the store and the host's scripts keep."""
        optional = {key: getattr(self, key) for key in ("axes_from", *_SCALES)}
        return {
            "format": FORMAT,
            "name": self.name,
            "x": asdict(self.x),
            "y": asdict(self.y),
            "classes": [
                asdict(item) | {"polygons": [[list(v) for v in p] for p in item.polygons]}
                for item in self.classes
            ],
            "made_from": list(self.made_from),
            "labels": dict(self.labels),
        } | {key: to_document(value) for key, value in optional.items() if value}

    @classmethod
    def from_json(cls, document: Mapping[str, Any]) -> PolygonSet:
        """Read what `to_json` wrote, checking it all again."""
        try:
            if int(document["format"]) != FORMAT:
                raise RpcoreError(
                    f"The polygon set is in format {document['format']}, and this release reads "
                    f"format {FORMAT}. Upgrade rpcore."
                )
            check_vertex_count(sum(len(p) for c in document["classes"] for p in c["polygons"]))
            return cls(
                str(document["name"]),
                _axis(**document["x"]),
                _axis(**document["y"]),
                tuple(_class(**item) for item in document["classes"]),
                made_from=tuple(map(str, document.get("made_from", ()))),
                labels={key: str(rule) for key, rule in document.get("labels", {}).items()},
                axes_from=tuple(map(str, document.get("axes_from", ()))),
                **{k: from_document(SeismicScale, document[k]) for k in _SCALES if document.get(k)},
            )
        except (KeyError, TypeError, ValueError, AttributeError) as error:
            raise RpcoreError(
                f"This is not a whole rpcore polygon set ({type(error).__name__}: {error}). Write "
                f"it again with {command('write_polygon_set', 'polygons export')}."
            ) from None


def _axis(name: str, *, parameters: Mapping[str, Any], **fields: Any) -> CurveRef:
    return CurveRef(name.strip(), parameters=dict(parameters), **fields)


def _class(*, statistics: Mapping[str, Any] | None = None, **fields: Any) -> PolygonClass:
    return PolygonClass(**fields, statistics=ClassStatistics(**statistics) if statistics else None)
