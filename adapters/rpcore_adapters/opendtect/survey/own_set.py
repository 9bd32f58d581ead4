"""rpcore's own attribute set in a survey. This is the only code that writes to a survey.

The set's file carries a checksum of itself, by which it is known as ours: once the user saves it
from the editor, it is theirs. The survey's list is changed by adding or removing the bytes of one
entry. Each file is replaced in one step, and the list never names a file that is not there.
"""

from __future__ import annotations

import hashlib
import itertools
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from rpcore.errors import RpcoreError, note
from rpcore_adapters.files import atomic_output, cannot_write, sole_writer
from rpcore_adapters.formats.dtect.folder import (
    ATTRIBUTE_SET,
    FOLDERS,
    LIST_TYPE,
    TEMPORARY,
    SurveyFolder,
    SurveyObject,
)
from rpcore_adapters.formats.dtect.native import NativeFile, native_text

NAME = "rpcore"
_STAMP = re.compile(rb"\A(.*\n.*\n.*), by rpcore ([0-9a-f]{16})\n")  # on the line of the date
_ID = re.compile(rb"(?m)^([ \t]*ID[ \t]*:[ \t]*\d+)(?:`(\d{0,9}))?")
_NUMBERED = re.compile(rb"(?m)^[^#$@\r\n].*:[ \t]*(\d{1,9})[ \t]*\r?$")


def add_set(survey: SurveyFolder, text: str) -> str:
    """Put a 3D set in the survey, in place of our earlier one, and return its name."""
    with _editing(survey) as listed:
        entries = survey.entries(listed)
        if (own := next(filter(_is_own, entries), None)) is not None:
            _write(own.path, _stamped(text.encode(), own.path))
            return own.name
        name, path = _free_name(listed.path.parent, entries)
        if name != NAME:
            note(
                f"The survey has a set '{NAME}' that is your own work, so rpcore's set is named "
                f"'{name}'."
            )
        changed = _with_entry(listed, name, path)
        _write(path, _stamped(text.encode(), path))
        _replace_list(listed, changed)
    return name


def remove_sets(survey: SurveyFolder) -> list[str]:
    """Take our sets out of the survey, and return their names."""
    if not survey.list_file(ATTRIBUTE_SET).exists():
        return []
    with _editing(survey) as listed:
        own, data = list(filter(_is_own, survey.entries(listed))), listed.data
        for entry in reversed(own):
            # Blank lines and comments above the entry were there before it.
            above = re.compile(rb"(?:[ \t]*(?:--.*)?\r?\n)*").match(data, entry.span.start)
            data = data[: above.end() if above else entry.span.start] + data[entry.span.stop :]
        if own:
            _replace_list(listed, data)
        for path in filter(_is_stamped, listed.path.parent.glob(f"{NAME}*.attr")):
            path.unlink()
    return [entry.name for entry in own]


def check_list(survey: SurveyFolder) -> None:
    """Refuse, before anything is written, a survey to whose list no set can be added."""
    _with_entry(_read_list(survey), NAME, Path(NAME))


@contextmanager
def _editing(survey: SurveyFolder) -> Iterator[NativeFile]:
    """The list, while no other run of rpcore can change it. The host itself takes no lock."""
    folder = survey.list_file(ATTRIBUTE_SET).parent
    try:
        folder.mkdir(exist_ok=True)
        with sole_writer(folder / NAME):
            _clear_leftovers(folder)
            yield _read_list(survey)
    except OSError as error:
        raise RpcoreError(cannot_write(error, folder)) from error


def _clear_leftovers(folder: Path) -> None:
    """A run that was killed leaves partial files, and lock files, which go when next released."""
    with sole_writer(folder / ".omf", folder / ".omf.bak"):
        for path in (*folder.glob(f"{NAME}*.attr.*.partial"), *folder.glob(".omf.*.partial")):
            path.unlink()


def _read_list(survey: SurveyFolder) -> NativeFile:
    path = survey.list_file(ATTRIBUTE_SET)
    if path.is_file():
        return NativeFile(path, LIST_TYPE, _bytes(path))
    had_one = any(path.with_name(name).exists() for name in (".omf.bak", ".omf.new"))
    if had_one or not all(map(_is_stamped, path.parent.glob("*.attr"))):
        raise RpcoreError(
            f"The survey's list of attribute sets, {path}, is missing. Restore it from .omf.bak "
            "or from a copy."
        )
    folder, number = FOLDERS[ATTRIBUTE_SET]
    itself = [f"{folder}: 1", "Attribute Definitions: dGB`Stream", f"$Name: {folder}"]
    text = native_text(LIST_TYPE, [f"ID: {number}", "!", *itself])
    return NativeFile(path, LIST_TYPE, text.encode())


def _with_entry(listed: NativeFile, name: str, path: Path) -> bytes:
    """The list with one more entry, under a number that no object has or ever had."""
    data = listed.data
    if (found := _ID.search(data)) is None:
        raise listed.damaged("it has no ID line")
    used = [int(n) for n in (found[2] or 1, *_NUMBERED.findall(data, found.end() + 1))]
    number = max((n for n in used if n != TEMPORARY), default=1) + 1
    *_, last = (x for x in map(bytes.strip, data.splitlines()) if x and not x.startswith(b"--"))
    lines = [] if last.startswith(b"!") else ["!"]
    # To go on from a list that was cut short would also replace its good backup.
    if lines and not re.search(rb"\$Name.*\.\w+\s", data.rpartition(b"\n!")[2]):
        raise listed.damaged("its last entry names no file")
    lines += [f"{name}: {number}", f"{ATTRIBUTE_SET}: dGB`Stream", f"$Name: {path.name}"]
    lines += [f"#Created.By: {NAME}", "#Type: 3D", "!", ""]
    newline = b"\r\n" if data.partition(b"\n")[0].endswith(b"\r") else b"\n"
    kept = data[: found.end(1)] + b"`%d" % number + data[found.end() :]
    return kept + newline * (not data.endswith(b"\n")) + newline.join(map(str.encode, lines))


def _replace_list(listed: NativeFile, data: bytes) -> None:
    """As the host does, keep the old list as `.omf.bak`; but copy it, so that one always exists."""
    path, was = listed.path, listed.path.stat().st_mtime if listed.path.exists() else None
    if was is not None:
        _write(path.with_name(f"{path.name}.bak"), listed.data)
    with atomic_output(path, overwrite=True) as partial:
        partial.write_bytes(data)
        # A running host reads the list again only if its time has advanced by a whole second.
        if was is not None and int(partial.stat().st_mtime) <= was:
            os.utime(partial, (int(was) + 1, int(was) + 1))
        if was is not None and _bytes(path) != listed.data:
            raise RpcoreError(f"OpendTect has just changed {path}, so it is left alone. Run again.")


def _free_name(folder: Path, entries: Sequence[SurveyObject]) -> tuple[str, Path]:
    names = {entry.name.casefold() for entry in entries}
    files = {entry.path.name.casefold() for entry in entries}
    for number in itertools.count(1):
        name = NAME if number == 1 else f"{NAME} {number}"
        path = folder / f"{name.replace(' ', '_')}.attr"
        is_listed = name in names or path.name in files
        if not is_listed and (not os.path.lexists(path) or _is_stamped(path)):
            break
    return name, path


def _is_own(entry: SurveyObject) -> bool:
    if entry.kind != ATTRIBUTE_SET or entry.keys.get("Created.By") != NAME:
        return False
    return _is_stamped(entry.path) or not os.path.lexists(entry.path)


def _stamped(text: bytes, path: Path) -> bytes:
    """The checksum covers the file's name, so that a copy made by the user is not ours."""
    *head, body = text.split(b"\n", 3)
    digest = hashlib.sha256(os.fsencode(path.name) + body).hexdigest()[:16]
    return b"\n".join(head) + f", by rpcore {digest}\n".encode() + body


def _is_stamped(path: Path) -> bool:
    data = _bytes(path) if path.is_file() else b""
    plain, count = _STAMP.subn(rb"\1\n", data)
    return count == 1 and _stamped(plain, path) == data


def _bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise RpcoreError(f"Cannot read {path}: {error.strerror}.") from error


def _write(path: Path, data: bytes) -> None:
    with atomic_output(path, overwrite=True) as partial:
        partial.write_bytes(data)
