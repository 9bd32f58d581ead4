"""What is fuzzed: small valid files of each kind, and how a user's command would read them.

Each target writes its files into the current folder, and returns pairs of a file to damage and a
function that reads it.
"""

import io
import re
import shutil
import struct
import zipfile
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl

from rpcore import RpcoreError
from rpcore.well import Log, WellData
from rpcore_adapters import formats, opendtect, polygons, seismic, wells
from rpcore_adapters.opendtect.host.stream import Stream
from rpcore_db import Store
from support.polygons import example_set
from support.segy import make_cube, make_segy, noise
from support.survey import CROSSLINES, INLINES, MadeSurvey

TARGETS = {}
_ROWS = [(2000 + 0.5 * n, 100 - n, 2.3 + n / 100, 60 + n) for n in range(12)]
_LAS = """~Version
VERS. {version} : CWLS
WRAP. {wrap} :
{more}~Well
STRT.M 2000 :
STOP.M 2005.5 :
STEP.M 0.5 :
NULL. -999.25 :
WELL. A : WELL
X.M 435000.5 :
~Parameter
EKB.M 25 : Kelly bushing
~{curves}
DEPT.M : Depth
DT.US/F : Sonic
RHOB.G/C3 : Density
GR.GAPI : Gamma ray
~{data}
"""


def target(make):
    TARGETS[make.__name__] = make
    return make


class _UndoError(Exception):
    pass


def _written(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return Path(name)


def _rows(form, rows=_ROWS):
    return "".join(form.format(*row) + "\n" for row in rows)


def _in_project(change):
    """A reader that makes its change to a project of one well, looks at it, and undoes it."""
    store = Store("project.db")
    store.save_well(
        WellData("B", (Log("GR", np.arange(2000.0, 2010), np.full(10, 50.0)),), datum=25)
    )

    def read(path):
        with suppress(_UndoError), store.transaction():
            change(store, path)
            for well in store.wells():
                wells.summarise_well(well)
            raise _UndoError

    return read


def _of_well(function):
    return _in_project(lambda store, path: function(store, "B", path))


@target
def las():
    plain = {"version": "2.0", "wrap": "NO", "more": "", "curves": "Curve", "data": "ASCII"}
    third = {"version": "3.0", "more": "DLM. COMMA :\n", "curves": "Log_Definition"}
    texts = [
        _LAS.format(**plain) + _rows("{} {} {:.2f} {}"),
        _LAS.format(**plain | {"version": "1.2", "wrap": "YES"}) + _rows("{}\n{} {:.2f}\n{}"),
        _LAS.format(**plain | third | {"data": "Log_Data | Log_Definition"})
        + _rows("{},{},{:.2f},{}"),
    ]
    read = _in_project(wells.add_wells)
    return [(_written(f"{n}.las", text), read) for n, text in enumerate(texts)]


@target
def log_tables():
    texts = [
        'WELL,"Depth (m)",DT [us/ft],RHOB,GR\n' + _rows('"A 1",{},{},{:.2f},{}'),
        "Depth;DT;RHOB;GR\nm;us/ft;g/cm3;API\n" + _rows("{};{};{:.2f};{}").replace(".", ","),
        "# Well: A\nDepth  DT  RHOB  GR\n" + _rows("{}  {}  {:.2f}  {}"),
    ]
    read = _in_project(wells.add_wells)
    return [(_written(f"{n}.csv", text), read) for n, text in enumerate(texts)]


@target
def well_tables():
    path = "MD (m),Inclination (deg),Azimuth (deg)\n0,0,0\n1000,5,40\n2000,20,45\n2500,35,50\n"
    offsets = "MD TVD DX DY\n0 0 0 0\n1000 999 30 20\n2500 2450 300 200\n"
    times = "MD (m)\tTWT (ms)\n500\t480\n1000\t900\n2000\t1650\n2500\t1950\n"
    tops = "Well,Surface,MD (m)\nB,Sand,2002\nB,Shale,2005.5\nB,Chalk,2008\n"
    return [
        (_written("path.csv", path), _of_well(wells.import_deviation)),
        (_written("path.dev", offsets), _of_well(wells.import_deviation)),
        (_written("times.txt", times), _of_well(wells.import_checkshot)),
        (_written("tops.csv", tops), _in_project(wells.import_zones)),
    ]


@target
def horizons_and_wavelets():
    picks = [(100 + i, 300 + j, 1500 + 2.5 * i + j) for i in range(3) for j in range(4)]
    wavelet = "Time (ms),Amplitude\n-8,-0.2\n-4,0.5\n0,1\n4,0.5\n8,-0.2\n"
    return [
        (
            _written("a.txt", "Inline Crossline TWT(ms)\n" + _rows("{} {} {}", picks)),
            formats.read_horizon,
        ),
        (_written("b.xyz", _rows("43{}.5 647{}0.5 {}", picks)), formats.read_horizon),
        (_written("wavelet.csv", wavelet), formats.read_wavelet),
    ]


@target
def dialects():
    """The reader tests' own files. A file's name tells which reader it is for."""
    readers = {
        "": _in_project(wells.add_wells),
        "survey|track": _of_well(wells.import_deviation),
        "shot|oneway": _of_well(wells.import_checkshot),
        "tops": _in_project(partial(wells.import_zones, well="B")),
        "grid|horizon|picks": formats.read_horizon,
    }
    found = []
    for case in sorted((Path(__file__).parents[1] / "adapters/formats/cases").iterdir()):
        *_, read = (r for words, r in readers.items() if re.search(words, case.name))
        with suppress(RpcoreError):
            read(path := Path(shutil.copy(case, ".")))
            found.append((path, read))
    return found


@target
def workbooks():
    """The damage is done to the sheet inside the archive, which would otherwise fail its CRC."""
    book, add = openpyxl.Workbook(), _in_project(wells.add_wells)
    for row in [("Depth (m)", "DT (us/ft)", "RHOB", "GR"), *_ROWS]:
        book.active.append(row)
    book.save("whole.xlsx")
    with zipfile.ZipFile("whole.xlsx") as archive:
        archive.extractall("parts")

    def read(_):
        add(Path(shutil.make_archive("book", "zip", "parts")).replace("book.xlsx"))

    return [(Path("parts/xl/worksheets/sheet1.xml"), read)]


def _read_volume(path):
    volume = seismic.open_volume(path)
    seismic.describe_volume(volume, scan=True)
    volume.read(slice(None))
    if volume.numbered and not volume.prestack:
        cubes = seismic.Cubes({"intercept": path})
        cubes.slice("intercept", z=float(volume.z[0]))


@target
def segy():
    cube, places = noise(3, 4, 10), {71: -100, 181: 43500000 + 2500 * np.arange(12), 185: 647800000}
    gathers = {189: 100, 193: 300 + np.arange(12) // 4, 37: 5 + 10 * (np.arange(12) % 4)}
    ibm = np.full((3, 4, 10), 0x41100000)
    files = [
        make_cube(Path("a.sgy"), cube, more=places),
        make_cube(Path("b.sgy"), 100 * cube, code=3, order="<", binary={3501: 2}),
        make_cube(Path("c.sgy"), ibm, code=1, lines=(9, 21), binary={3501: 0x0200}),
        make_segy(Path("d.sgy"), noise(12, 10), gathers),
    ]
    return [(file, _read_volume) for file in files]


@target
def opendtect_cubes():
    survey, trace = MadeSurvey("survey"), np.arange(6.0)
    holes = {10: [(50, 51, 1), (53, 54, 1)], 14: [(51, 52, 1)]}
    xy = 400000 + 25 * np.arange(12.0).reshape(6, 2)
    regular = survey.cube("Regular", {"A": trace, "B": trace.astype("i2")})
    irregular = survey.cube("Holes", np.ones((6, 6)), segments=holes, order=">", xy=xy, xy_place=1)
    lines = {189: np.repeat(INLINES, 5), 193: np.tile(CROSSLINES, 4)}
    link = survey.link(
        "Link", [make_segy(Path("a.sgy").absolute(), noise(20, 6), lines)], 0, 0.004, 6
    )
    around = [survey.path / ".survey", survey.path / "Seismics" / ".omf"]
    return [
        (regular, lambda path: _read_volume(f"{path}#B")),
        (irregular, _read_volume),
        (link, _read_volume),
        *((file, lambda _: _read_volume(irregular)) for file in around),
    ]


@target
def opendtect_horizons():
    survey, z = MadeSurvey("survey"), 1.1 + np.arange(20).reshape(4, 5) / 1000
    z[1, :2] = np.nan
    files = [survey.horizon("Packed", z), survey.horizon("Points", z, order=">", only_z=False)]
    return [(file, formats.read_horizon) for file in files]


@target
def opendtect_wells():
    survey, depth = MadeSurvey("survey"), 2000 + 0.5 * np.arange(12)
    keys = {"Mnemonic": "PVEL", "Unit of Measure": "m/s"}
    logs = [
        (keys | {"Name": "Vp"}, depth, 2800 + depth % 100),
        ({"Name": "GR", "Storage type": "Ascii"}, depth, depth % 100),
    ]
    track = [(1000, 5000, -30, 0), (1000, 5000, 970, 1000), (1600, 5000, 1770, 2100)]
    markers, times = {"Sand": 2001, "Shale": 2004}, [(30, 0), (1000, 1), (3000, 2.5)]
    folder = survey.well("A", logs, track=track, markers=markers, times=times).parent
    add = _in_project(opendtect.import_survey)

    def read(_):
        opendtect.describe_survey(survey.path)
        add(survey.path)

    return [(file, read) for file in [survey.path / ".survey", *sorted(folder.iterdir())]]


@target
def host_stream():
    def read(path):
        stream = Stream(io.BytesIO(path.read_bytes()), io.BytesIO())
        if header := stream.read_header(None):
            for samples, _, data in stream.requests(header):
                assert len(data) == 4 * samples * header.inputs * header.traces

    header = struct.pack("=5i5fi", 1, 2, 1, 1, 1, 0.004, 25, 25, 1000, 1e6, 500)
    request = struct.pack("=4i", 5, 0, 100, 300) + np.full(10, 7000, "f4").tobytes()
    for size in (40, 44):
        Path(f"{size}.bin").write_bytes(header[:size] + 3 * request)
    return [(Path(f"{size}.bin"), read) for size in (40, 44)]


@target
def polygon_files():
    def read(path, **axes):
        found = polygons.read_polygon_set(path, **axes)
        found.classify([5000.0, 7000.0], 1.65)

    for name in ("a.json", "a.geojson", "a.txt"):
        polygons.write_polygon_set(example_set(), name)
    text = Path("a.txt").read_text("utf-8").split("\n")
    _written("a.txt", "\n".join([*text[:2], "today", *text[3:]]))  # so that every run is the same
    named = partial(read, x="ip", y="vpvs")
    return [(Path("a.json"), read), (Path("a.geojson"), read), (Path("a.txt"), named)]
