"""Writing small OpendTect surveys, from the description of their formats. It imports no rpcore."""

import re
import struct
from pathlib import Path

import numpy as np

INLINES, CROSSLINES = range(10, 18, 2), range(50, 55)
X, Y = (400000.0, 3.0, 25.0), (6500000.0, 12.5, -6.0)
_FOLDERS = {
    "Seismics": (100010, "Seismic Data"),
    "Surfaces": (100020, "Horizon"),
    "WellInfo": (100050, "Well"),
    "Attribs": (100080, "Attribute definitions"),
}


def native(file_type, *sections, version="7.0.0"):
    """The header and these sections, each given as a mapping, as bytes."""
    lines = [f"dTect V{version}", file_type, "today", "!"]
    for keys in sections:
        lines += [*(f"{key}: {value}" for key, value in keys.items()), "!"]
    return "\n".join([*lines, ""]).encode()


def _rows(rows):
    return "".join("\t".join(f"{value:.10g}" for value in row) + "\n" for row in rows).encode()


def _listed(*items):
    return "`".join(map(str, items))


def coordinates(inline, crossline):
    return [a + b * np.asarray(inline) + c * np.asarray(crossline) for a, b, c in (X, Y)]


def write_cbvs(
    path,
    components,
    *,
    start=1.0,
    step=0.002,
    inlines=INLINES,
    crosslines=CROSSLINES,
    segments=None,
    order="<",
    fields=61,
    xy=None,
    xy_place=2,
    fold=1,
):
    """One file, from arrays of (traces, samples) by name.

    `segments` makes it irregular: lists of (first, last, step) of crosslines, by inline.
    """

    def pack(layout, *values):
        return struct.pack(order + layout, *values)

    arrays = [np.reshape(a, (-1, np.shape(a)[-1])) for a in components.values()]
    body = pack("i3s", 3, b"abc") + pack("i", len(arrays))
    for name, array in zip(components, arrays, strict=True):
        power, kind = array.itemsize.bit_length() - 1, array.dtype.kind
        is_integer, is_signed = kind != "f", kind != "u"
        little = bytes([power | 8 * is_integer | 16 * is_signed, 1, 0, 0])
        big = bytes([power << 5 | 16 * is_integer | 8 * is_signed, 0, 0, 0])
        body += pack("i", len(name)) + name.encode() + pack("i", 0)
        body += (little if order == "<" else big) + pack("ffiff", start, step, array.shape[1], 0, 1)
    ends = [end(lines) for end in (min, max) for lines in (inlines, crosslines)]
    body += pack("8i", segments is None, fold, *ends, inlines.step, crosslines.step)
    body += pack("6d2i", *X, *Y, 0, 0)
    head = b"dGB" + bytes([order == "<", 2, fields, xy_place, 0]) + pack("2i", 16 + len(body), 0)

    count = len(arrays[0])
    columns = [np.full((count, fields & 1), start, "f4")]
    columns += [np.asarray(xy, "f8")] if xy_place == 0 else []
    columns += [np.full((count, (fields & 60).bit_count()), 1e30, "f4"), *arrays]
    stored = [np.ascontiguousarray(c, c.dtype.newbyteorder(order)) for c in columns if c.size]
    trailer = pack("i", count) + np.asarray(xy, order + "f8").tobytes() if xy_place == 1 else b""
    if segments is not None:
        trailer += pack("i", len(segments))
        for inline, runs in segments.items():
            trailer += pack("2i", inline, len(runs)) + b"".join(pack("3i", *run) for run in runs)
    trailer += pack("i", len(trailer)) + bytes([order == "<"]) + b"BGd"
    with Path(path).open("wb") as file:
        for piece in (head, body, np.hstack([c.view("u1") for c in stored]), trailer):
            file.write(piece)
    return Path(path)


def read_cbvs(path, component=0):
    """A regular, little-endian file as stored: (inlines, crosslines, samples), first Z and step."""
    data = Path(path).read_bytes()
    offset, text = struct.unpack_from("<i4xi", data, 8)
    (count,), at, found = struct.unpack_from("<i", data, 20 + text), 24 + text, []
    for n in range(count):
        at += 8 + struct.unpack_from("<i", data, at)[0]
        code, start, step, samples = struct.unpack_from("<B3xffi", data, at)
        kind = "f" if not code & 8 else "i" if code & 16 else "u"
        found.append((str(n), f"<{kind}{1 << (code & 7)}", (samples,)))
        at += 24
    _, _, i0, j0, i1, j1, di, dj = struct.unpack_from("<8i", data, at)
    shape = (i1 - i0) // di + 1, (j1 - j0) // dj + 1
    record = np.dtype([("fields", "f4", ((data[5] & 61).bit_count(),)), *found])
    traces = np.frombuffer(data, record, shape[0] * shape[1], offset)[str(component)]
    return traces.reshape(*shape, -1), start, step


class MadeSurvey:
    """A survey of 4 inlines by 5 crosslines. Objects are added to it one by one."""

    def __init__(self, path, *, z=(1.0, 1.4, 0.002, "T"), name="Made up", xy_in_feet=False):
        self.path, self.z = Path(path), z
        keys = {
            "Name": name,
            "In-line range": _listed(INLINES[0], INLINES[-1], INLINES.step),
            "Cross-line range": _listed(CROSSLINES[0], CROSSLINES[-1], CROSSLINES.step),
            "Z range": _listed(*z),
            "Coord-X-BinID": _listed(*X),
            "Coord-Y-BinID": _listed(*Y),
            "Coordinate System.XY in Feet": "Yes" if xy_in_feet else "No",
        }
        for folder, (number, _) in _FOLDERS.items():
            (self.path / folder).mkdir(parents=True)
            itself = {folder: 1, "Directory": "dGB`Stream", "$Name": folder}
            text = native("Object Management file", {"ID": number}, itself)
            (self.path / folder / ".omf").write_bytes(text)
        (self.path / ".survey").write_bytes(native("Survey Info", keys) + b"Name: a comment\n")

    def enter(self, folder, name, suffix, stored_as="dGB", **keys):
        """List an object, unless it is listed, and return the path of its file."""
        listing, file = self.path / folder / ".omf", re.sub(r"[^\w-]", "_", name) + suffix
        text = listing.read_text(encoding="utf-8")
        lines = [f"{name}: {text.count('$Name') + 1}", f"{_FOLDERS[folder][1]}: {stored_as}`Stream"]
        lines += [f"$Name: {file}", *(f"#{key}: {value}" for key, value in keys.items()), "!", ""]
        if f"$Name: {file}\n" not in text:
            listing.write_bytes((text + "\n".join(lines)).encode())
        return self.path / folder / file

    def cube(self, name, values, keys=None, **options):
        """`values` is an array, a trace for every position, or such by component."""
        shape = len(INLINES), len(CROSSLINES)
        components = values if isinstance(values, dict) else {"Component 1": values}
        for key, array in components.items():
            array = np.asarray(array)
            array = np.nan_to_num(array, nan=1e30).astype("f4") if array.dtype == float else array
            components[key] = (
                np.broadcast_to(array, (*shape, len(array))) if array.ndim == 1 else array
            )
        path = self.enter("Seismics", name, ".cbvs", "CBVS", **keys or {})
        return write_cbvs(path, components, **{"start": self.z[0], "step": self.z[2]} | options)

    def link(self, name, files, start, step, samples):
        keys = {f"File {n}.File name": file for n, file in enumerate(files)}
        keys |= {"Geometry": "3D Volume", "Trace size": samples, "Z sampling": _listed(start, step)}
        last = "".join(f"{key}: {value}\n" for key, value in keys.items())
        path = self.enter("Seismics", name, ".sgydef", "SEGYDirect")
        head = native("SEG-Y Direct Definition", {"Version": 3}, {})
        path.write_bytes(head + b"\0\n!\n\xff" + f"\n!\n{last}!\n".encode())
        return path

    def horizon(self, name, z, *, order="<", only_z=True, **keys):
        """`z` has a row for each inline, with NaN where it is undefined."""

        def pack(layout, *values):
            return struct.pack(order + layout, *values)

        integers = _listed("Integer", "Signed", 4, "IEEE", "Yes" if order == "<" else "No")
        head = native("Horizon", {"Format version": 3, "Int Data char": integers})
        patch = len(head) + 8
        start, rows, offsets = patch + 8 + 8 * len(z), b"", []
        for row in np.asarray(z, float):
            offsets.append(start + len(rows))
            if not (picked := np.flatnonzero(np.isfinite(row))).size:
                rows += pack("i", 0)
                continue
            row = row[picked[0] : picked[-1] + 1]
            rows += pack("2i", len(row), CROSSLINES[picked[0]])
            low, step = np.nanmin(row), (np.nanmax(row) - np.nanmin(row)) / 65534 or 1
            levels = np.nan_to_num(np.round((row - low) / step), nan=65535).astype(order + "u2")
            points = np.outer(np.nan_to_num(row, nan=1e30), [0, 0, 1]).astype(order + "f8")
            rows += pack("2d", low, step) + levels.tobytes() if only_z else points.tobytes()
        keys |= {
            "Row range": _listed(INLINES[0], INLINES[-1], INLINES.step),
            "Col range": _listed(CROSSLINES[0], CROSSLINES[-1], CROSSLINES.step),
            "Depth only": "Yes" if only_z else "No",
        }
        last = "".join(f"{key}: {value}\n" for key, value in keys.items())
        body = pack(f"q2i{len(z)}q", start + len(rows), len(z), INLINES[0], *offsets) + rows
        path = self.enter("Surfaces", name, ".hor")
        path.write_bytes(head + body + pack("iqi", 1, patch, 0) + f"!\n{last}!\n".encode())
        return path

    def well(self, name, logs=(), *, track=None, markers=None, times=None, uwi="", version="7.0"):
        """Write a well, in place of any of that name. Each log is (keys, depths, values)."""
        path = self.enter("WellInfo", name, ".well")
        for earlier in path.parent.glob(f"{path.stem}[.^]*"):
            earlier.unlink()
        x, y = coordinates(12, 52)
        track = [(x, y, -30, 0), (x, y, 2970, 3000)] if track is None else track
        path.write_bytes(native("Well", {"Unique Well ID": uwi}, version=version) + _rows(track))
        for n, (keys, depths, values) in enumerate(logs, 1):
            pairs = np.column_stack([depths, np.nan_to_num(values, nan=1e30)])
            keys = {"Storage type": "Binary", "Dah range": _listed(depths[0], depths[-1])} | keys
            more = [{"Name": "not its name"}] if keys.get("Header info") == "Yes" else []
            order = {"Binary": "<", "Swapped": ">"}.get(keys["Storage type"])
            data = pairs.astype(order + "f4").tobytes() if order else _rows(pairs)
            text = native("Well Log", keys, *more, version=version)
            path.with_name(f"{path.stem}^{n}.wll").write_bytes(text + data)
        if markers:
            keys = {}
            for n, (marker, depth) in enumerate(markers.items(), 1):
                keys |= {f"{n}.Name": marker, f"{n}.Depth along hole": depth}
            text = native("Well Markers", keys, version=version).removesuffix(b"!\n")
            path.with_suffix(".wlm").write_bytes(text)
        if times:
            path.with_suffix(".wlt").write_bytes(native("Depth2Time Model", {}) + _rows(times))
        return path


def contents(folder):
    """Every file below a folder, with its bytes."""
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}
