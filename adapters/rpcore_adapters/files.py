"""Write outputs completely or not at all, and never over a project or an input.

Most writers need only `atomic_output`. A job that keeps its partial files for a later run takes
the same steps itself: `check_output`, `sole_writer`, `start_partial` and `publish`.
"""

import errno
import os
import re
import secrets
import stat
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TypeAlias

from rpcore.errors import RpcoreError, argument
from rpcore_adapters import locks

PathLike: TypeAlias = str | os.PathLike[str]

_SQLITE = b"SQLite format 3\0"
# Not a context variable, since the threads of a command read for it too.
_read_by_command: set[Path] | None = None


@contextmanager
def protecting_inputs() -> Iterator[None]:
    """Let no output replace a file that has been read in the block. Every command runs in one."""
    global _read_by_command
    before, _read_by_command = _read_by_command, set()
    try:
        yield
    finally:
        _read_by_command = before


def record_input(path: PathLike) -> None:
    """Record that a file is being read. The functions that open inputs call this."""
    if _read_by_command is not None:
        _read_by_command.add(Path(path).absolute())


def check_output(path: PathLike, *, overwrite: bool, inputs: Iterable[PathLike] = ()) -> Path:
    """Refuse an output that is an input or a project, has no folder, or exists unoffered."""
    target = Path(path)
    if target.exists():
        sources = map(Path, [*inputs, *(_read_by_command or ())])
        if any(source.exists() and target.samefile(source) for source in sources):
            raise RpcoreError(f"The output {target} is also an input. Choose another name.")
        if not target.is_file():
            raise RpcoreError(f"The output {target} is not a regular file. Give a file name.")
    real = _behind_links(target)
    # SQLite takes a file named like the project's journal for its own, and deletes it.
    if _is_database(real.parent / re.sub(r"-(journal|wal|shm)$", "", real.name)):
        raise RpcoreError(
            f"The output {target} would replace a project's database file. Choose another name."
        )
    if target.exists() and not overwrite:
        raise RpcoreError(f"{target} exists. Add {argument('overwrite=True')} to replace it.")
    for folder in (target.parent, real.parent):
        if not folder.is_dir():
            raise RpcoreError(f"The folder {folder} does not exist. Create it first.")
    return target


def check_outputs(
    outputs: Sequence[Path | None], inputs: Sequence[PathLike | None], *, overwrite: bool
) -> None:
    """Refuse, before any work, outputs that would replace an input or one another."""
    given = [path for path in outputs if path is not None]
    # Names that differ only in case are one file on Windows and macOS.
    names = [str(_behind_links(path)).lower() for path in given]
    for path, name in zip(given, names, strict=True):
        if names.count(name) > 1:
            raise RpcoreError(f"Two outputs are both named {path}. Give each a name of its own.")
        check_output(path, overwrite=overwrite, inputs=[source for source in inputs if source])


@contextmanager
def atomic_output(
    path: PathLike, *, overwrite: bool, inputs: Iterable[PathLike] = ()
) -> Iterator[Path]:
    """A temporary path to write to, which takes the final name only if the block succeeds."""
    target = check_output(path, overwrite=overwrite, inputs=inputs)
    with sole_writer(target):
        partial = partial_path(target, secrets.token_hex(4))
        try:
            start_partial(partial, target)
            yield partial
            check_output(target, overwrite=overwrite)  # the block may have taken hours
            publish(partial, target)
        except OSError as error:
            raise RpcoreError(cannot_write(error, target)) from error
        finally:
            with suppress(OSError):
                partial.unlink()


@contextmanager
def sole_writer(*targets: Path) -> Iterator[None]:
    """Hold the outputs' locks during the block. An output that another job holds is refused."""
    with ExitStack() as held:
        for target in targets:
            try:
                held.enter_context(locks.hold(_behind_links(target)))
            except OSError as error:
                raise RpcoreError(cannot_write(error, target)) from error
        yield


def partial_path(target: Path, token: str) -> Path:
    """Where an output is written until it is whole: beside the file that it will become."""
    real = _behind_links(target)
    return real.with_name(f"{real.name}.{token}.partial")


def start_partial(partial: Path, target: Path) -> None:
    """Create an empty partial file, which nobody can read who cannot read the one it replaces."""
    mode = stat.S_IMODE(target.stat().st_mode) | 0o600 if target.exists() else 0o666
    partial.touch(mode, exist_ok=False)


def publish(partial: Path, target: Path) -> None:
    """Give a whole file its final name, so that a power cut leaves the old file or the new one.

    A link is written through, and a file that is replaced passes on its permissions.
    """
    real = _behind_links(target)
    _sync(partial, os.O_RDWR)
    if real.exists():
        _pass_on_permissions(real, partial)
    try:
        partial.replace(real)
    except OSError:
        with suppress(OSError):  # a later run must be able to go on with it
            partial.chmod(partial.stat().st_mode | 0o600)
        raise
    with suppress(OSError):  # Windows and some shares cannot sync a folder
        _sync(real.parent, os.O_RDONLY)


def cannot_write(error: OSError, *targets: Path) -> str:
    """The message for a failure to write these outputs."""
    names = " and ".join(map(str, targets))
    return f"Cannot write {names}: {error.strerror or error}. Nothing was replaced."


def figure_format(path: PathLike) -> str:
    """The format that a figure's file name asks for."""
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in ("png", "svg", "pdf"):
        raise RpcoreError(
            f"Cannot write a figure to {path}. The file name must end in .png, .svg or .pdf."
        )
    return kind


def spreadsheet_text(text: str) -> str:
    """Text that a spreadsheet will not take for a formula."""
    return f"'{text}" if re.match(r"\s*[=+\-@]", text) else text


def _behind_links(path: Path) -> Path:
    return Path(os.path.realpath(path))  # `resolve` raises on a loop of links


def _is_database(path: Path) -> bool:
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(len(_SQLITE)) == _SQLITE
    return False


def _sync(path: Path, flags: int) -> None:
    descriptor = os.open(path, flags)
    try:
        os.fsync(descriptor)
        if sys.platform == "darwin":  # where fsync stops at the drive's own cache
            import fcntl

            with suppress(OSError):
                fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOSYS, errno.ENOTSUP):
            # Linux goes on serving what it failed to write, which would fool a later check.
            if sys.platform == "linux":
                os.posix_fadvise(descriptor, 0, 0, os.POSIX_FADV_DONTNEED)
            raise
    finally:
        os.close(descriptor)


def _pass_on_permissions(old: Path, new: Path) -> None:
    """As far as the filesystem allows: FAT and many shares have no owners or modes to set."""
    status = old.stat()
    if sys.platform == "win32":
        old.chmod(stat.S_IWRITE)  # a read-only file cannot be replaced there
    else:
        for owner in ((-1, status.st_gid), (status.st_uid, -1)):
            with suppress(OSError):
                os.chown(new, *owner)
    with suppress(OSError):
        new.chmod(stat.S_IMODE(status.st_mode))
