"""Allow one writer at a time for each output, even on a network share without file locks.

The lock is a hidden file beside the output. The operating system's lock on it ends with the
process, however that dies. A share may refuse such locks, or keep them to each machine, so the
file also names its holder, who touches it every few seconds to show that it is still at work.
"""

import errno
import os
import platform
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from rpcore.errors import RpcoreError

SILENCE_SECONDS = 60.0
_TOUCH_SECONDS = 5.0
_RECORD_BYTES = 512


@contextmanager
def hold(target: Path) -> Iterator[None]:
    """Be the only writer of `target` during the block, or refuse at once if there is another."""
    path = target.with_name(f".{target.name}.rpcore-lock")
    descriptor = _acquire(path, target)
    done = threading.Event()
    try:
        os.ftruncate(descriptor, 0)
        os.lseek(descriptor, 0, os.SEEK_SET)
        os.write(descriptor, f"{os.getpid()} {platform.node()}".encode())
        threading.Thread(target=_keep_touching, args=(path, done), daemon=True).start()
        yield
    finally:
        done.set()
        _release(path, descriptor)


def _acquire(path: Path, target: Path) -> int:
    while True:
        try:
            descriptor, new = os.open(path, os.O_RDWR | os.O_CREAT | os.O_EXCL), True
            with suppress(OSError):
                path.chmod(0o666)  # so that a colleague can take over after a crash
        except FileExistsError:
            try:
                descriptor, new = os.open(path, os.O_RDWR | getattr(os, "O_NOFOLLOW", 0)), False
            except FileNotFoundError:
                continue
        try:
            _refuse_if_held(descriptor, target, new=new)
            if _is_at(path, descriptor):  # or else its holder has just removed it
                return descriptor
        except BaseException:
            os.close(descriptor)
            raise
        os.close(descriptor)


def _refuse_if_held(descriptor: int, target: Path, *, new: bool) -> None:
    busy = f"Another job is writing {target}. Let it finish, or choose another name."
    try:
        _lock(descriptor)
        enforced = True
    except OSError as error:
        if error.errno in (errno.EAGAIN, errno.EACCES):
            raise RpcoreError(busy) from None
        enforced = False
    if new or time.time() - os.fstat(descriptor).st_mtime > SILENCE_SECONDS:
        return
    os.lseek(descriptor, 0, os.SEEK_SET)
    pid, _, host = os.read(descriptor, _RECORD_BYTES).decode(errors="replace").partition(" ")
    here = host == platform.node()
    if (enforced and (here or not host)) or (here and _has_ended(pid)):
        return
    raise RpcoreError(
        f"{busy} If that job{f' on {host}' if host else ''} has been stopped, try again in "
        f"{SILENCE_SECONDS:.0f} seconds."
    )


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        os.lseek(descriptor, _RECORD_BYTES, os.SEEK_SET)  # past the record, which stays readable
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _has_ended(pid: str) -> bool:
    # On Windows, signal 0 is not a question but Ctrl-C.
    if sys.platform != "win32" and pid.isdecimal():
        try:
            os.kill(int(pid), 0)
        except (OSError, OverflowError) as error:
            return isinstance(error, ProcessLookupError)
    return False


def _is_at(path: Path, descriptor: int) -> bool:
    try:
        return os.path.samestat(path.stat(), os.fstat(descriptor))
    except FileNotFoundError:
        return False


def _keep_touching(path: Path, done: threading.Event) -> None:
    while not done.wait(_TOUCH_SECONDS):
        with suppress(OSError):
            os.utime(path)


def _release(path: Path, descriptor: int) -> None:
    # Windows cannot remove an open file. Elsewhere, it must go while it is still locked.
    if sys.platform == "win32":
        os.close(descriptor)
        with suppress(OSError):
            path.unlink()
    else:
        with suppress(OSError):
            if _is_at(path, descriptor):
                path.unlink()
        os.close(descriptor)
