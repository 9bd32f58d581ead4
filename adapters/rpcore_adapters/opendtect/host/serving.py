"""Run a script that OpendTect has started with -c."""

from __future__ import annotations

import os
import re
import struct
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeAlias
from urllib.parse import unquote

from rpcore.errors import RpcoreError
from rpcore_adapters.opendtect.host.manifest import Manifest
from rpcore_adapters.opendtect.host.script import UNDEFINED, Script
from rpcore_adapters.opendtect.host.stream import NEW, OLD, Header, Stream

_MAX_LOG_LINES = 100
_Responder: TypeAlias = Callable[[int, int, memoryview], memoryview]


def serve(path: str, script: str, form: str) -> None:
    """Answer OpendTect's requests until it closes standard input.

    The scripts that `install` writes call this function; you do not need to call it yourself. The
    protocol has no error reply, so a request that cannot be computed is answered with undefined
    values. The reason goes to standard error, which OpendTect copies to its log.

    Parameters
    ----------
    path : str
        The path of the script.
    script : str
        The script's description of its attribute and inputs, as text.
    form : str
        The script's parameter form, as text.

    Raises
    ------
    SystemExit
        If the script was not started by OpendTect, or cannot continue.

    Examples
    --------
    >>> from rpcore_adapters.opendtect import serve
    >>> serve(__file__, SCRIPT, FORM)  # doctest: +SKIP
    """
    log = _OnceLogger(Path(path).name)
    if len(sys.argv) != 3 or sys.argv[1] != "-c":
        log(
            "This script is meant to be run by OpendTect. Choose it as the file of an External "
            "Attribute."
        )
        sys.exit(2)
    stream = Stream.from_standard_streams()
    _settle_process(log)
    try:
        _converse(stream, Path(path).absolute().parent, script, form, sys.argv[2], log)
    except BrokenPipeError:
        pass  # the host has gone
    except RpcoreError as error:
        log(f"Stopped. {error}")
        sys.exit(1)


class _OnceLogger:
    """Writes each kind of message once, as the same fault recurs on every trace."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._seen: set[str] = set()

    def __call__(self, message: object, *_: object) -> None:
        line = " ".join(str(message).split())
        kind = re.sub(r"[-+.e]*\d+", "", line)
        if kind not in self._seen and len(self._seen) < _MAX_LOG_LINES:
            self._seen.add(kind)
            print(f"{self._name}: {line}", file=sys.stderr, flush=True)

    def refusal(self, error: BaseException) -> None:
        cause = error if isinstance(error, RpcoreError) else f"{type(error).__name__}: {error}"
        self(f"The output is undefined. {cause}")


def _settle_process(log: _OnceLogger) -> None:
    warnings.showwarning = log  # type: ignore[assignment]
    # The host starts a child for each core, so each child should keep to one thread.
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    # The host's own Python packages must not take the place of ours.
    for folder in _host_folders():
        if folder in sys.path:
            sys.path.remove(folder)
            sys.path.append(folder)


def _host_folders() -> list[str]:
    folders = os.environ.get("PYTHONPATH", "").split(os.pathsep)
    return [str(Path(folder).absolute()) for folder in folders if folder]


def _converse(
    stream: Stream, folder: Path, script: str, form: str, sent: str, log: _OnceLogger
) -> None:
    size = Manifest.read(folder).header_bytes
    # Releases that send no `Survey` all have the old header.
    if size is None and not re.search(r'"Survey"\s*:', unquote(sent)):
        size = OLD
    header = stream.read_header(size, None if size else _size_in_host_library())
    if header is None:
        return
    answer: _Responder | None = None
    try:
        from rpcore_adapters.opendtect.host.job import start_job

        answer = start_job(Script.from_text(script, form), folder, sent, header)
    except (Exception, SystemExit) as error:
        log.refusal(error)
    for samples, first, data in stream.requests(header):
        try:
            reply = answer(samples, first, data) if answer else _undefined(header, samples)
        except (Exception, SystemExit) as error:
            log.refusal(error)
            reply = _undefined(header, samples)
        stream.write(reply)


def _undefined(header: Header, samples: int) -> memoryview:
    return memoryview(struct.pack("=f", UNDEFINED) * (header.outputs * samples))


def _size_in_host_library() -> int | None:
    """The header size that the plugin's own Python library expects, if that can be found."""
    for folder in _host_folders():
        for name in ("wmpy/extattrib.py", "extattrib.py"):
            with suppress(OSError):
                return NEW if b"nrZ" in Path(folder, name).read_bytes() else OLD
    return None
