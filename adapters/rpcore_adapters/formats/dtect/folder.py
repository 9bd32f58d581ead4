"""A survey's folder: its geometry in `.survey`, and the lists of its objects in `.omf` files."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from rpcore.errors import RpcoreError, unknown
from rpcore.units import FOOT
from rpcore_adapters.files import PathLike
from rpcore_adapters.formats.dtect.native import NativeFile, key_and_value

LIST_TYPE = "Object Management file"
# For each kind of object, its folder and the number that begins its id.
CUBE, HORIZON, WELL, ATTRIBUTE_SET = "Seismic Data", "Horizon", "Well", "Attribute definitions"
FOLDERS = {
    CUBE: ("Seismics", 100010),
    HORIZON: ("Surfaces", 100020),
    WELL: ("WellInfo", 100050),
    ATTRIBUTE_SET: ("Attribs", 100080),
}
TEMPORARY = 999_999  # the number of an object that is still being written


@dataclass(frozen=True)
class ZUnit:
    """A unit in which OpendTect stores Z. `factor` converts it to milliseconds or metres."""

    name: str
    domain: Literal["time", "depth"]
    factor: float


SECONDS, METRES, FEET = ZUnit("s", "time", 1e3), ZUnit("m", "depth", 1), ZUnit("ft", "depth", FOOT)
_UNIT_LETTERS = {"": SECONDS, "T": SECONDS, "D": METRES, "F": FEET}


@dataclass(frozen=True)
class SurveyObject:
    """An entry in a list. `keys` are its `#` lines, and `span` is the range of its bytes."""

    name: str
    number: int
    kind: str
    format: str
    path: Path
    keys: Mapping[str, str]
    span: range


@dataclass(frozen=True, kw_only=True)
class SurveyFolder:
    """A survey. `z_range` is its first Z, last Z and step, in `z_unit`.

    `x` and `y` each hold a, b and c, where the coordinate is a + b × inline + c × crossline.
    """

    path: Path
    name: str
    inlines: range
    crosslines: range
    z_range: tuple[float, float, float]
    z_unit: ZUnit
    x: tuple[float, float, float]
    y: tuple[float, float, float]
    xy_unit: Literal["m", "ft"]

    @classmethod
    def read(cls, folder: PathLike) -> SurveyFolder:
        path = Path(os.path.abspath(Path(folder).expanduser()))  # noqa: PTH100
        if not (path / ".survey").is_file():
            inside = sorted(found.parent.name for found in path.glob("*/.survey"))
            hint = (
                f"one of the surveys in it: {', '.join(inside)}" if inside else "a survey's folder"
            )
            raise RpcoreError(
                f"{path} is not an OpendTect survey, as it has no .survey file. Give {hint}."
            )
        file = NativeFile(path / ".survey", "Survey Info")
        keys = file.keys()
        first, last, step = file.numbers(keys, "Z range", 3)
        letter = "".join(keys["Z range"].split("`")[3:4]).strip().upper()[:1]
        if letter not in _UNIT_LETTERS or step <= 0:
            raise file.damaged(f"its Z range is '{keys['Z range']}'")
        (xa, xb, xc), (ya, yb, yc) = (file.numbers(keys, f"Coord-{n}-BinID", 3) for n in "XY")
        in_feet = keys.get("Coordinate System.XY in Feet", keys.get("XY in Feet", ""))
        return cls(
            path=path,
            name=keys.get("Name") or path.name,
            inlines=line_range(file, keys, "In-line range"),
            crosslines=line_range(file, keys, "Cross-line range"),
            z_range=(first, last, step),
            z_unit=_UNIT_LETTERS[letter],
            x=(xa, xb, xc),
            y=(ya, yb, yc),
            xy_unit="ft" if in_feet.lower().startswith("y") else "m",
        )

    @classmethod
    def around(cls, file: Path) -> SurveyFolder | None:
        """The survey in whose folders a file lies, if there is one."""
        for path in (os.path.abspath(file), os.path.realpath(file)):  # noqa: PTH100
            for folder in Path(path).parents[:3]:
                if (folder / ".survey").is_file():
                    return cls.read(folder)
        return None

    def list_file(self, kind: str) -> Path:
        return self.path / FOLDERS[kind][0] / ".omf"

    def objects(self, kind: str) -> list[SurveyObject]:
        """The objects of one kind, in the order of their list."""
        if not self.list_file(kind).exists():
            return []
        listed = self.entries(NativeFile(self.list_file(kind), LIST_TYPE))
        return [item for item in listed if item.kind == kind and 1 < item.number < TEMPORARY]

    def object_in(self, file: Path, kind: str) -> SurveyObject | None:
        """The object that is stored in a file, if it is listed."""
        real = os.path.realpath(file)
        return next((x for x in self.objects(kind) if os.path.realpath(x.path) == real), None)

    def entries(self, file: NativeFile) -> list[SurveyObject]:
        """Every entry of a list that can be understood. The host passes over the others too."""
        found = []
        while not file.at_end:
            start = file.position
            pairs = [key_and_value(line) for line in file.lines()]
            if len(pairs) < 3 or not re.fullmatch("[0-9]{1,10}", pairs[0][1]):
                continue
            (name, number), (kind, stored_as), *rest = pairs
            found.append(
                SurveyObject(
                    name=name,
                    number=int(number),
                    kind=kind,
                    format=stored_as.split("`")[0],
                    path=file.path.parent / self.expanded(dict(rest).get("$Name", "")),
                    keys={key[1:]: value for key, value in rest if key.startswith("#")},
                    span=range(start, file.position),
                )
            )
        return found

    def expanded(self, name: str) -> str:
        """A stored file name, with its variables filled in and with forward slashes."""
        known = {**os.environ, "DTECT_DATA": str(self.path.parent)}
        filled = re.sub(r"\$\{(\w+)\}", lambda m: known.get(m[1], m[0]), name)
        return filled.replace("\\", "/").replace("\0", "")


def line_range(file: NativeFile, keys: Mapping[str, str], key: str) -> range:
    """The line numbers that a key gives as first, last and step."""
    first, last, step = (round(number) for number in file.numbers(keys, key, 3))
    if step == 0 or max(abs(first), abs(last), abs(step)) >= 1 << 31:
        raise file.damaged(f"'{key}' is '{keys[key]}'")
    return range(min(first, last), max(first, last) + 1, abs(step))


def stated_z_unit(keys: Mapping[str, str], survey: SurveyFolder | None) -> ZUnit | None:
    """The unit of an object's Z: by its own keys, or else the survey's. None if neither says."""
    domain, unit = (keys.get(key, "").lower() for key in ("ZDomain", "ZDomain.Unit"))
    if domain in ("twt", "time"):
        return ZUnit("ms", "time", 1) if unit.startswith(("ms", "milli")) else SECONDS
    if domain and unit.startswith(("m", "f")):
        return METRES if unit.startswith("m") else FEET
    if survey is None or (domain and survey.z_unit.domain == "time"):
        return None
    return survey.z_unit


def named(objects: Sequence[SurveyObject], name: str, what: str) -> SurveyObject:
    """The object of that name. Letter case counts only if it tells two of them apart."""
    found = [item for item in objects if item.name == name]
    found = found or [item for item in objects if item.name.casefold() == name.strip().casefold()]
    if not found:
        raise RpcoreError(unknown(what, name, (item.name for item in objects)))
    if len(found) > 1:
        raise RpcoreError(f"More than one {what} is called '{name}'. Rename one in OpendTect.")
    return found[0]
