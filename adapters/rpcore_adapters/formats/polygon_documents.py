"""Polygon sets in rpcore's own JSON. The host's scripts read these, so imports stay light."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rpcore.classification.polygons import PolygonSet
from rpcore.errors import RpcoreError
from rpcore_adapters.files import record_input

MAX_FILE_BYTES = 16 << 20


def read_document(path: Path) -> PolygonSet:
    with reading(path):
        return PolygonSet.from_json(parse_json(path.read_bytes()))


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Refuse a file that is missing or too large, and name it in any error from the block."""
    if not path.is_file():
        raise RpcoreError(f"There is no polygon file '{path}'.")
    record_input(path)
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise RpcoreError(
                f"It is over {MAX_FILE_BYTES >> 20} MB, which is too large for a polygon set."
            )
        yield
    except OSError as error:
        raise RpcoreError(f"{path}: {error.strerror}.") from None
    except RpcoreError as error:
        raise RpcoreError(f"{path}: {error}") from None


def parse_json(text: str | bytes) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise RpcoreError(f"It is not valid JSON ({error}). Export it again.") from None
