"""Column types that behave alike on SQLite and PostgreSQL."""

import json
import math
import os
import re
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import DateTime, Dialect, Text, TypeDecorator

from rpcore.errors import RpcoreError

# PostgreSQL indexes at most 2704 bytes, and a character takes up to four.
MAX_NAME_LENGTH = 600
# NUL, and the surrogates that stand for undecodable bytes in a file name.
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")


class FreeText(TypeDecorator[str]):
    """Text, in which what no database can hold becomes the replacement character."""

    impl = Text
    cache_ok = True

    def process_bind_param(self, value: str | None, dialect: Dialect) -> str | None:
        return value and _UNSTORABLE.sub("\ufffd", value)


class Instant(TypeDecorator[datetime]):
    """A time, read back in UTC. SQLite keeps no zone, and PostgreSQL answers in the session's."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC))


def check_name(kind: str, name: str) -> None:
    """Refuse a name that could not be found again as it was given."""
    if not name.replace("_", "").strip():
        raise RpcoreError(f"A {kind} needs a name.")
    if len(name) > MAX_NAME_LENGTH:
        raise RpcoreError(
            f"The {kind} name '{name[:40]}...' is over {MAX_NAME_LENGTH} characters. Shorten it."
        )
    if _UNSTORABLE.search(name):
        raise RpcoreError(f"The {kind} name {name!a} holds bytes that are not text. Retype it.")


def plain_json(data: Any, owner: str) -> Any:
    """The data as it will be read back: strict JSON, with lists for arrays and None for NaN."""

    def convert(item: Any) -> Any:
        if isinstance(item, Mapping):
            return dict(item)
        if isinstance(item, os.PathLike):
            return os.fspath(item)
        if hasattr(item, "tolist"):
            return item.tolist()
        raise RpcoreError(f"{owner} holds a {type(item).__name__}. Only JSON data can be stored.")

    def constant(text: str) -> None:
        if math.isinf(float(text)):
            raise RpcoreError(
                f"{owner} holds an infinity, which JSON cannot store. Use None instead."
            )

    return json.loads(json.dumps(data, default=convert), parse_constant=constant)
