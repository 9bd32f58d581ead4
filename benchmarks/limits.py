"""Time and memory of reading inputs of the usual size, of ten times that, and beyond the limits.

Each case is a fresh process. Its processor time and peak memory are counted from when it has read
a tiny file of the same kind, so that they leave out imports. It needs Linux.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from harness import options, report

CURVES = 20
READ = """
import json, re, sys, time, warnings
from pathlib import Path
from rpcore import RpcoreError
from rpcore_adapters import formats, polygons, wells
from rpcore_db import Store

def peak():
    return int(re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1]) / 1024

def read(path):
    if path.suffix == ".geojson":
        polygons.read_polygon_set(path, x="a", y="b")
    elif path.suffix == ".xyz":
        formats.read_horizon(path)
    else:
        wells.add_wells(Store(f"{path}.db"), path)

warnings.simplefilter("ignore")
read(Path(sys.argv[1]))
memory, start, refusal = peak(), time.process_time(), ""
try:
    read(Path(sys.argv[2]))
except RpcoreError as error:
    refusal = str(error)
print(json.dumps([time.process_time() - start, peak() - memory, refusal]))
"""


def logs(rows):
    values = np.random.default_rng(0).uniform(10, 100, (rows, CURVES))
    return np.column_stack([100 + 0.02 * np.arange(rows), values]).round(4)


def las(path, rows):
    curves = "".join(f"C{n}. :\n" for n in range(CURVES))
    header = f"~V\nVERS. 2.0 :\nWRAP. NO :\n~W\nWELL. A :\n~C\nDEPT.M :\n{curves}~A"
    np.savetxt(path, logs(rows), "%.4f", header=header, comments="")


def csv(path, rows):
    header = ",".join(["Depth (m)", *(f"C{n}" for n in range(CURVES))])
    np.savetxt(path, logs(rows), "%.4f", ",", header=header, comments="")


def xlsx(path, rows):
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in [["Depth (m)", *(f"C{n}" for n in range(CURVES))], *logs(rows).tolist()]:
        sheet.append(row)
    book.save(path)


def horizon(path, picks):
    inline, crossline = np.divmod(np.arange(picks), 500)
    rows = np.column_stack([inline + 1, crossline + 1, 1500 + 0.01 * (inline + crossline)])
    np.savetxt(path, rows, "%d %d %.2f", header="Inline Crossline TWT(ms)", comments="")


def triangles(path, count):
    shapes = ([[[n, 0], [n + 1, 0], [n, 1], [n, 0]]] for n in range(count))
    features = [
        {"properties": {"class": "gas"}, "geometry": {"type": "Polygon", "coordinates": shape}}
        for shape in shapes
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def repeating(piece):
    """A table of two columns, and then that piece repeated to fill so many megabytes."""

    def write(path, megabytes):
        with path.open("wb") as file:
            file.write(b"Depth (m),GR\n1,50\n2,50\n")
            for _ in range(megabytes):
                file.write(piece * (1_000_000 // len(piece)))

    return write


def cost(write, suffix, size, *, tiny=10):
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, name + suffix) for name in ("tiny", "whole")]
        write(paths[0], tiny)
        write(paths[1], size)
        return json.loads(subprocess.check_output([sys.executable, "-c", READ, *paths]))


def main():
    scale = 10 if options(__doc__).small else 1
    for case, write, suffix, usual in [
        ("LAS, 20 curves", las, ".las", 20_000),
        ("CSV, 20 curves", csv, ".csv", 20_000),
        ("Workbook, 20 curves", xlsx, ".xlsx", 2000),
        ("Horizon", horizon, ".xyz", 100_000),
        ("Polygons", triangles, ".geojson", 300),
    ]:
        size = usual // scale
        one, ten = cost(write, suffix, size), cost(write, suffix, 10 * size)
        assert not one[2] + ten[2], one[2] + ten[2]
        figure = f"{one[0]:.2f} s and {one[1]:.0f} MB, then {ten[0]:.2f} s and {ten[1]:.0f} MB"
        met = ten[0] < 15 * one[0] and ten[1] < 15 * max(one[1], 10)
        report(f"{case}, {size:,} and {10 * size:,}", figure, "linear", met=met)
    for case, write, suffix, size, tiny in [
        ("One line of 900 MB", repeating(b"x"), ".csv", 900 // scale, 0),
        ("100 million empty lines", repeating(b"\n"), ".csv", 100, 0),
        ("250 million cells", repeating(b"1," * 49 + b"1\n"), ".csv", 500, 0),
        ("30,000 polygons", triangles, ".geojson", 30_000, 10),
    ]:
        seconds, megabytes, refusal = cost(write, suffix, size, tiny=tiny)
        met = bool(refusal) and seconds < 5 and megabytes < 1000
        figure = f"{'refused' if refusal else 'read'} in {seconds:.2f} s and {megabytes:.0f} MB"
        report(case, figure, "refused within 5 s and 1 GB", met=met)


if __name__ == "__main__":
    main()
