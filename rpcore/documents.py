"""Conversion of nested frozen dataclasses to JSON data, and back again by their type hints."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from datetime import datetime
from functools import cache
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.errors import RpcoreError

_Record = TypeVar("_Record")


def to_document(value: Any) -> Any:
    """Strict JSON data: arrays and tuples become lists, and NaN becomes None."""
    if is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, Mapping):
        return {key: to_document(item) for key, item in value.items()}
    if isinstance(value, np.ndarray):
        plain = value.astype(object)
        plain[~np.isfinite(value)] = None
        return plain.tolist()
    if isinstance(value, list | tuple):
        return [to_document(item) for item in value]
    if isinstance(value, datetime):
        return value.isoformat()
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def from_document(kind: type[_Record], document: Any) -> _Record:
    """The dataclass that `to_document` wrote. A field that it lacks takes its default.

    >>> from rpcore.evidence import Evidence
    >>> from_document(Evidence, {"score": 0.5, "blind": True}).verdict
    'weak'
    """
    try:
        record: _Record = _read(kind, document)
    except (AttributeError, TypeError, ValueError, RecursionError) as error:
        raise RpcoreError(f"The stored {kind.__name__.lower()} is damaged: {error}.") from None
    return record


def _read(hint: Any, data: Any) -> Any:
    origin, arguments = get_origin(hint), get_args(hint)
    if hint == FloatArray:
        return np.array(data, float)
    if origin in (Union, UnionType):
        return (
            None if data is None else _read(next(a for a in arguments if a is not NoneType), data)
        )
    if origin is tuple:
        return tuple(_read(arguments[0], item) for item in data)
    if hint is float:
        return math.nan if data is None else float(data)
    if hint is datetime:
        return datetime.fromisoformat(data)
    if isinstance(hint, type) and is_dataclass(hint):
        known = _hints(hint)
        return hint(**{key: _read(known[key], item) for key, item in data.items() if key in known})
    return data


_hints = cache(get_type_hints)
