"""Polygon sets as GeoJSON: a feature for each polygon, with the axes in the member "rpcore"."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from rpcore.classification.bayes import ClassStatistics
from rpcore.classification.geometry import Polygon, check_vertex_count
from rpcore.classification.polygons import PolygonSet
from rpcore.errors import RpcoreError


def to_geojson(polygon_set: PolygonSet) -> dict[str, Any]:
    """Features are in order of precedence. A class without polygons has no geometry."""
    document = polygon_set.to_json()
    features = [
        {
            "type": "Feature",
            "properties": {"class": fields["name"]}
            | {key: fields[key] for key in ("code", "colour", "statistics")},
            "geometry": polygon and {"type": "Polygon", "coordinates": [_ring(polygon)]},
        }
        for item, fields in zip(polygon_set.classes, document.pop("classes"), strict=True)
        for polygon in item.polygons or [None]
    ]
    return {"type": "FeatureCollection", "rpcore": document, "features": features}


def _ring(polygon: Polygon) -> list[list[float]]:
    """Closed and anticlockwise, as RFC 7946 asks."""
    import shapely

    ring = [list(vertex) for vertex in (*polygon, polygon[0])]
    return ring if shapely.LinearRing(ring).is_ccw else ring[::-1]


def geojson_axes(data: Mapping[str, Any]) -> PolygonSet | None:
    """The set without its classes, if rpcore wrote the file."""
    own = data.get("rpcore")
    return PolygonSet.from_json({**own, "classes": []}) if isinstance(own, dict) else None


def parse_geojson(data: Mapping[str, Any], empty: PolygonSet) -> PolygonSet:
    """`empty` with the classes that the features name."""
    features = [data] if data.get("type") == "Feature" else data.get("features")
    if not isinstance(features, list):
        raise RpcoreError("It is neither a polygon set nor GeoJSON with features.")
    classes: dict[str, dict[str, Any]] = {}
    for place, feature in enumerate(features, 1):
        try:
            name, fields = _class(feature["properties"] or {})
            classes.setdefault(name, fields)["polygons"] += _polygons(feature["geometry"])
        except (KeyError, IndexError, TypeError, AttributeError) as error:
            raise RpcoreError(f"Feature {place} is malformed ({error!r}).") from None
        except RpcoreError as error:
            raise RpcoreError(f"Feature {place} {error}") from None
    # Before the shapes are checked, which takes far longer. A ring repeats its first vertex.
    check_vertex_count(sum(max(len(p) - 1, 1) for c in classes.values() for p in c["polygons"]))
    result = empty
    # Classes that have a code take it first, so that none is given away.
    for name, fields in sorted(classes.items(), key=lambda item: "code" not in item[1]):
        if (same := result.find(name)) is not None:
            raise RpcoreError(
                f"'{name}' and '{same.name}' count as the same name. Use one spelling for both."
            )
        result = result.with_class(name, **fields)
    return result.ordered(list(classes))


def _class(given: Mapping[str, Any]) -> tuple[str, dict[str, Any]]:
    properties = {key.lower(): value for key, value in given.items() if value is not None}
    if (name := properties.get("class", properties.get("name"))) is None:
        raise RpcoreError("has no property 'class' or 'name'. Give it one.")
    fields: dict[str, Any] = {"polygons": []}
    if colour := next((properties[k] for k in ("colour", "color", "fill") if k in properties), ""):
        fields["colour"] = str(colour)
    if "code" in properties:
        code = properties["code"]  # which a GIS may have written as 1.0
        fields["code"] = int(code) if isinstance(code, float) and code.is_integer() else code
    if "statistics" in properties:
        fields["statistics"] = ClassStatistics(**properties["statistics"])
    return str(name), fields


def _polygons(geometry: Mapping[str, Any] | None) -> tuple[Any, ...]:
    if geometry is None:
        return ()
    if geometry["type"] not in ("Polygon", "MultiPolygon"):
        raise RpcoreError(f"is a {geometry['type']}, and only polygons can be classes. Remove it.")
    parts = [geometry["coordinates"]] if geometry["type"] == "Polygon" else geometry["coordinates"]
    if any(len(rings) > 1 for rings in parts):
        raise RpcoreError("has a hole. Cut it in two, or make the hole a class that comes first.")
    return tuple([position[:2] for position in rings[0]] for rings in parts)
