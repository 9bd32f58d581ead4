"""OpendTect's crossplot selections. The file names its axes, but has no units or parameters."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping

from rpcore.classification.geometry import check_vertex_count
from rpcore.classification.polygons import PolygonSet
from rpcore.errors import RpcoreError, warn
from rpcore_adapters.formats.dtect.native import native_text

_TYPE = "CrossPlot Selection"


def format_selections(polygon_set: PolygonSet, x_name: str, y_name: str) -> str:
    """A group for each class, in order of precedence."""
    if re.search(r"[`\x00-\x1f]", x_name + y_name):
        raise RpcoreError("OpendTect cannot read an axis name with a backtick or a line break.")
    keys: dict[str, object] = {"Attribute.X": x_name, "Attribute.Y": y_name}
    keys["Nr of Selection Groups"] = len(polygon_set.classes)
    for group, item in enumerate(polygon_set.classes):
        keys[f"{group}.Name"] = item.name
        keys[f"{group}.Color"] = "`".join(map(str, bytes.fromhex(item.colour[1:])))
        keys[f"{group}.Nr of Selection Areas"] = len(item.polygons)
        for area, polygon in enumerate(item.polygons):
            keys[f"{group}.{area}.Attributes"] = f"{x_name}`{y_name}"
            for place, (x, y) in enumerate(polygon):
                keys[f"{group}.{area}.Polygon.Position.{place}"] = f"{x!r}`{y!r}"
    return native_text(_TYPE, (f"{key}: {value}" for key, value in keys.items()))


def selection_axes(text: str) -> tuple[str, str]:
    """The names that the axes had in OpendTect."""
    keys = _keys(text)
    return _value(keys, "Attribute.X"), _value(keys, "Attribute.Y")


def parse_selections(text: str, empty: PolygonSet) -> PolygonSet:
    """`empty` with a class for each group."""
    keys, result = _keys(text), empty
    vertices = Counter(key.partition("polygon.")[0] for key in keys if ".polygon.position." in key)
    check_vertex_count(vertices.total() + 2 * sum(".rectangle.position." in key for key in keys))
    for group in range(_count(keys, "Nr of Selection Groups")):
        name = _value(keys, f"{group}.Name")
        if result.find(name) is not None:
            raise RpcoreError(f"Two groups are named '{name}'. Rename one.")
        polygons = tuple(_areas(keys, group, vertices))
        result = result.with_class(name, polygons=polygons, colour=_colour(keys, f"{group}.Color"))
    return result


def _keys(text: str) -> dict[str, str]:
    """The values by lower-case key."""
    lines = [(number, line.strip()) for number, line in enumerate(text.splitlines(), 1)]
    lines = [(number, line) for number, line in lines if line and not line.startswith("--")]
    if len(lines) < 2 or lines[1][1].lower() != _TYPE.lower():
        raise RpcoreError(f"It is an OpendTect file, but its second line is not '{_TYPE}'.")
    ends = [place for place, (_, line) in enumerate(lines) if line == "!"]
    if len(ends) < 2:
        raise RpcoreError("It does not end with '!', so it is cut short. Export it again.")
    if ends[1] != len(lines) - 1:
        raise RpcoreError(
            f"Line {lines[ends[1] + 1][0]} comes after the end of the selections. Keep only one "
            "set in each file."
        )
    keys: dict[str, str] = {}
    for number, line in lines[ends[0] + 1 : ends[1]]:
        key, colon, value = (part.strip() for part in line.partition(":"))
        if not colon or keys.setdefault(key.lower(), value) != value:
            raise RpcoreError(f"Line {number}, '{line[:60]}', is not a new 'Key: value'.")
    return keys


def _areas(
    keys: Mapping[str, str], group: int, vertices: Counter[str]
) -> Iterator[list[list[float]]]:
    axes = [_value(keys, "Attribute.X"), _value(keys, "Attribute.Y")]
    for area in range(_count(keys, f"{group}.Nr of Selection Areas")):
        stem = f"{group}.{area}."
        drawn_on = [name.strip() for name in keys.get(f"{stem}attributes", "").split("`")]
        if drawn_on[1:] and drawn_on[:2] != axes:
            warn(f"Area {group}.{area} is on {' and '.join(drawn_on)}, and was left out.")
        elif f"{stem}rectangle.position.0" in keys:
            left, top = _numbers(keys, f"{stem}Rectangle.Position.0", 2)
            right, bottom = _numbers(keys, f"{stem}Rectangle.Position.1", 2)
            yield [[left, top], [right, top], [right, bottom], [left, bottom]]
        else:
            count = vertices[stem]
            yield [_numbers(keys, f"{stem}Polygon.Position.{k}", 2) for k in range(max(count, 1))]


def _value(keys: Mapping[str, str], key: str) -> str:
    if key.lower() not in keys:
        raise RpcoreError(f"The key '{key}' is missing. Export the selections again.")
    return keys[key.lower()]


def _numbers(keys: Mapping[str, str], key: str, count: int) -> list[float]:
    """The first numbers of a list, which may have one more: a second Y, or transparency."""
    words = _value(keys, key).split("`")
    try:
        if count <= len(words) <= count + 1:
            return [float(word) for word in words[:count]]
    except ValueError:
        pass
    raise RpcoreError(
        f"'{key}' is '{_value(keys, key)[:60]}', and must be {count} numbers with decimal points, "
        "joined by backticks."
    )


def _count(keys: Mapping[str, str], key: str) -> int:
    if not re.fullmatch(r"[0-9]{1,6}", text := _value(keys, key)):
        raise RpcoreError(f"'{key}' is '{text[:60]}', and must be a whole number.")
    return int(text)


def _colour(keys: Mapping[str, str], key: str) -> str:
    channels = _numbers(keys, key, 3)
    if not all(0 <= channel <= 255 for channel in channels):
        raise RpcoreError(f"'{key}' must be red, green and blue, each from 0 to 255.")
    return "#" + bytes(map(int, channels)).hex()
