"""A pytest plugin that shows rpcore and its tests the standard library as Windows has it.

`make test-no-posix` loads it. The POSIX-only modules and calls are gone, and `sys.platform` is
"win32", so the code written for Windows runs. Other packages and child processes still see the
real platform, and the filesystem still follows POSIX rules. It is no proof that Windows works.
"""

import builtins
import fcntl
import os
import signal
import sys
from pathlib import Path
from types import ModuleType, SimpleNamespace

_ROOT = Path(__file__).parents[2]
_OURS = tuple(
    f"{_ROOT / top}{os.sep}"
    for top in ("rpcore", "plugins", "db", "migrations", "adapters", "tests")
)
_MISSING_MODULES = {"fcntl", "grp", "pty", "pwd", "resource", "termios", "tty"}
_MISSING_FROM_OS = (
    *("chown", "fchmod", "fchown", "fdatasync", "fork", "geteuid", "getuid", "killpg", "mkfifo"),
    *("posix_fadvise", "posix_fallocate", "pread", "preadv", "pwrite", "pwritev", "readv"),
    *("sched_getaffinity", "setsid", "statvfs", "sysconf", "uname", "wait4", "writev"),
    *("O_CLOEXEC", "O_DIRECTORY", "O_NOFOLLOW", "O_NONBLOCK"),
)
_MISSING_FROM_SIGNAL = ("SIGALRM", "SIGHUP", "SIGKILL", "SIGPIPE", "alarm", "setitimer")


def _view(module, missing=(), **changed):
    """The module without some names, and with others changed. It follows any monkeypatch."""

    class View(ModuleType):
        def __getattribute__(self, name):
            if name in missing:
                raise AttributeError(f"Windows has no {module.__name__}.{name}")
            return changed[name] if name in changed else getattr(module, name)

        def __setattr__(self, name, value):
            setattr(module, name, value)

    return View(module.__name__)


_VIEWS = {
    "sys": _view(sys, platform="win32"),
    "os": _view(os, _MISSING_FROM_OS, name="nt", O_BINARY=0),
    "signal": _view(signal, _MISSING_FROM_SIGNAL),
    "msvcrt": SimpleNamespace(
        LK_NBLCK=fcntl.LOCK_EX | fcntl.LOCK_NB,
        locking=lambda descriptor, mode, size: fcntl.flock(descriptor, mode),
        setmode=lambda descriptor, mode: None,
    ),
}
_real_import = builtins.__import__


def _import(name, globals=None, locals=None, fromlist=(), level=0):
    if level == 0 and str((globals or {}).get("__file__")).startswith(_OURS):
        if name in _MISSING_MODULES:
            raise ModuleNotFoundError(f"Windows has no module named {name!r}", name=name)
        if name in _VIEWS:
            return _VIEWS[name]
    return _real_import(name, globals, locals, fromlist, level)


def pytest_load_initial_conftests():
    builtins.__import__ = _import
