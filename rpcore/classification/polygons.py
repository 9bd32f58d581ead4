"""Polygon sets, which are named classes on a crossplot. Each edit returns a new set."""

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
    """One class of a polygon set.

    Parameters
    ----------
    name : str
        The name of the class, on one line.
    code : int
        The value that `classify` gives its samples, from 1 to 100. It does not change when the
        classes are reordered.
    colour : str
        Its colour in figures, as "#rrggbb".
    polygons : tuple, optional
        Its polygons, each a sequence of (x, y) vertices in the axes' units.
    statistics : ClassStatistics, optional
        Its prior, mean and spread, from which probabilities are computed.

    Raises
    ------
    RpcoreError
        If the name, code or colour is invalid, or a polygon has no area or crosses itself.

    Examples
    --------
    >>> from rpcore.classification import PolygonClass
    >>> gas = PolygonClass("gas", 1, "#d55e00", ([(4000, 1.4), (6000, 1.4), (6000, 1.8)],))
    >>> gas.polygons[0][0]
    (4000.0, 1.4)
    """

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
            raise RpcoreError(
                f"Class codes run from 1 to {MAX_CODE}, so {self.code} cannot be used."
            )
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
    """A set of named classes, drawn as polygons on the two axes of a crossplot.

    A set is immutable, so each method that edits it returns a new one.

    Parameters
    ----------
    name : str
        The name of the set.
    x, y : CurveRef
        The axes, with their parameters fixed.
    classes : tuple of PolygonClass, optional
        The classes. Where they overlap, the earlier one takes precedence.
    made_from : tuple of str, optional
        The wells on which the set was drawn or learnt.
    labels : mapping of str to str, optional
        The rule, such as "sw<0.5", from which each class was learnt.
    axes_from : tuple of str, optional
        The wells on which the axes were calibrated.
    scale, statistics_scale : SeismicScale, optional
        The seismic scale at which the polygons were proposed, and that at which the statistics were
        learnt. None means log scale.

    Raises
    ------
    RpcoreError
        If two classes share a name or a code, or the set has too many vertices.

    Examples
    --------
    >>> from rpcore.classification import PolygonSet
    >>> from rpcore.curves import parse_curve
    >>> pay = PolygonSet("pay", parse_curve("ip"), parse_curve("vpvs"))
    >>> pay = pay.with_polygon("gas", [(4000, 1.4), (6000, 1.4), (6000, 1.8)])
    >>> pay.named("gas").code
    1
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
        """Find the class of each sample.

        A sample on an edge or a vertex is inside the polygon. Where polygons overlap or share an
        edge, the sample belongs to the class that comes first.

        Parameters
        ----------
        x, y : array_like
            The samples on the two axes, in the axes' units.

        Returns
        -------
        ndarray
            The code of each sample's class. It is 0 outside every class, and NaN where either axis
            is undefined.

        Examples
        --------
        >>> import numpy as np
        >>> from rpcore.classification import PolygonSet
        >>> from rpcore.curves import CurveRef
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
        """Look for a class by its name.

        Parameters
        ----------
        name : str
            The name. Case, spaces and underscores are ignored.

        Returns
        -------
        PolygonClass or None
            The class, or None if there is none with that name.
        """
        return next((c for c in self.classes if name_key(c.name) == name_key(name)), None)

    def named(self, name: str) -> PolygonClass:
        """Get a class that must exist.

        Parameters
        ----------
        name : str
            The name. Case, spaces and underscores are ignored.

        Returns
        -------
        PolygonClass
            The class.

        Raises
        ------
        RpcoreError
            If there is no such class.
        """
        if (found := self.find(name)) is None:
            raise RpcoreError(unknown("class", name, (item.name for item in self.classes)))
        return found

    def with_class(self, name: str, /, **changes: Any) -> PolygonSet:
        """Copy the set with one class changed or added.

        In a set without `labels`, the statistics of a class describe the samples inside its
        polygons, so changing the polygons removes them.

        Parameters
        ----------
        name : str
            The name of the class. A new class is added last.
        **changes : object
            New values for fields of the `PolygonClass`.

        Returns
        -------
        PolygonSet
            The new set.

        Raises
        ------
        RpcoreError
            If the changed class is invalid.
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
        """Copy the set with one more polygon.

        Parameters
        ----------
        name : str
            The name of the polygon's class, which is added if it is new.
        vertices : sequence of (float, float)
            At least three vertices, in order around the outline, in the axes' units.

        Returns
        -------
        PolygonSet
            The new set.

        Raises
        ------
        RpcoreError
            If the polygon has no area or crosses itself.
        """
        old = self.find(name)
        return self.with_class(name, polygons=(*(old.polygons if old else ()), vertices))

    def without(self, name: str) -> PolygonSet:
        """Copy the set without one class. The others keep their codes.

        Parameters
        ----------
        name : str
            The name of the class to remove.

        Returns
        -------
        PolygonSet
            The new set.

        Raises
        ------
        RpcoreError
            If there is no such class.
        """
        gone = self.named(name)
        labels = {key: rule for key, rule in self.labels.items() if self.find(key) is not gone}
        return replace(self, classes=tuple(c for c in self.classes if c is not gone), labels=labels)

    def ordered(self, names: Sequence[str]) -> PolygonSet:
        """Copy the set with its classes in another order of precedence.

        Parameters
        ----------
        names : sequence of str
            The classes to put first, in order. The others follow in their present order.

        Returns
        -------
        PolygonSet
            The new set.

        Raises
        ------
        RpcoreError
            If a name is not that of a class.
        """
        classes = {item.code: item for item in (*map(self.named, names), *self.classes)}
        return replace(self, classes=tuple(classes.values()))

    @property
    def fitted_on(self) -> tuple[str, ...]:
        """Every well that was used for the axes or the classes. None of them is a blind well."""
        return self.seen_on(self.axes_from).made_from

    def seen_on(self, wells: Iterable[str]) -> PolygonSet:
        """Copy the set with more wells recorded in `made_from`.

        Parameters
        ----------
        wells : iterable of str
            The names of the wells.

        Returns
        -------
        PolygonSet
            The new set.
        """
        names = {name_key(name): name for name in (*self.made_from, *wells)}
        return replace(self, made_from=tuple(names.values()))

    def to_json(self) -> dict[str, Any]:
        """Convert the set to the JSON document that the store and OpendTect's scripts keep."""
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
        """Read and check a document that `to_json` wrote.

        Parameters
        ----------
        document : mapping of str to object
            The JSON data.

        Returns
        -------
        PolygonSet
            The set.

        Raises
        ------
        RpcoreError
            If the document is incomplete or invalid, or is in a format that this release cannot
            read.
        """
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
                f"This is not a complete rpcore polygon set ({type(error).__name__}: {error}). "
                f"Write it again with {command('write_polygon_set', 'polygons export')}."
            ) from None


def _axis(name: str, *, parameters: Mapping[str, Any], **fields: Any) -> CurveRef:
    return CurveRef(name.strip(), parameters=dict(parameters), **fields)


def _class(*, statistics: Mapping[str, Any] | None = None, **fields: Any) -> PolygonClass:
    return PolygonClass(**fields, statistics=ClassStatistics(**statistics) if statistics else None)
