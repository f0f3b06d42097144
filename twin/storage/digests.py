"""Naming a result after everything that it depends on."""

import dataclasses
import hashlib
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel

from scenarios.settings import Settings

# Where the tables came from, and caches: no figure depends on them.
_INCIDENTAL = ("path", "folder", "within", "notes", "plans", "defaults", "last_routed", "bends")


def digest(*inputs: Any) -> str:
    total = hashlib.sha256()
    for piece in _pieces(inputs):
        total.update(piece)
    return total.hexdigest()[:24]


def world_digest(tables: str, settings: Settings, *others: Any) -> str:
    """Of a scenario, from the digest of its tables. Its strategies count for themselves."""
    return digest(tables, settings.model_dump(exclude={"name", "case", "strategy"}), others)


def _pieces(value: Any) -> Iterator[Any]:
    if isinstance(value, BaseModel):
        value = value.model_dump()
    elif isinstance(value, pd.DataFrame):
        value = [value.index.astype(str).tolist(), {name: value[name].to_numpy() for name in value}]
    elif dataclasses.is_dataclass(value):
        names = [each.name for each in dataclasses.fields(value) if each.name not in _INCIDENTAL]
        value = {name: getattr(value, name) for name in names}
    if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
        yield f"{value.dtype}{value.shape}".encode()
        yield np.ascontiguousarray(value)
    elif isinstance(value, Mapping):
        yield b"{"
        for key in sorted(value, key=str):
            yield from _pieces(key)
            yield from _pieces(value[key])
        yield b"}"
    elif isinstance(value, list | tuple | np.ndarray):
        yield b"["
        for each in value:
            yield from _pieces(each)
        yield b"]"
    else:
        yield f"{value!r},".encode()
