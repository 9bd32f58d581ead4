"""Writing files safely: whole or not at all, and never over something that was not offered."""

import os
import re
import secrets
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

from rpcore.errors import RpcoreError

PathLike: TypeAlias = str | os.PathLike[str]


def check_output(path: PathLike, *, overwrite: bool, inputs: Iterable[PathLike] = ()) -> Path:
    """Refuse an output that is an input, that exists unless `overwrite`, or that has no folder."""
    target = Path(path)
    if target.exists():
        if any(Path(source).exists() and target.samefile(source) for source in inputs):
            raise RpcoreError(f"The output {target} is also an input. Choose another name.")
        if not target.is_file():
            raise RpcoreError(f"The output {target} is not a regular file. Give a file name.")
        if not overwrite:
            raise RpcoreError(f"{target} exists. Add --overwrite to replace it.")
    if not target.parent.is_dir():
        raise RpcoreError(f"The folder {target.parent} does not exist. Create it first.")
    return target


def check_outputs(
    outputs: Sequence[Path | None], inputs: Sequence[PathLike | None], *, overwrite: bool
) -> None:
    """Refuse, before any work, outputs that would replace an input or one another."""
    given = [path for path in outputs if path is not None]
    if len({path.resolve() for path in given}) < len(given):
        raise RpcoreError(f"Two outputs are both named {given[0]}. Give each a name of its own.")
    for path in given:
        check_output(path, overwrite=overwrite, inputs=[source for source in inputs if source])


@contextmanager
def atomic_output(
    path: PathLike, *, overwrite: bool, inputs: Iterable[PathLike] = ()
) -> Iterator[Path]:
    """A temporary path to write to, which takes the final name only if the block succeeds."""
    target = check_output(path, overwrite=overwrite, inputs=inputs)
    partial = target.with_name(f"{target.name}.{secrets.token_hex(4)}.partial")
    try:
        yield partial
        partial.replace(target)
    except OSError as error:
        raise RpcoreError(
            f"Cannot write {target}: {error.strerror or error}. Nothing was replaced."
        ) from error
    finally:
        partial.unlink(missing_ok=True)


def spreadsheet_text(text: str) -> str:
    """Text that a spreadsheet will not take for a formula."""
    return f"'{text}" if re.match(r"\s*[=+\-@]", text) else text
