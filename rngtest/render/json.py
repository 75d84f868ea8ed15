"""Strict JSON."""

import json
import math
from typing import Any

import msgspec
import numpy as np


def to_plain(data: Any) -> Any:
    """Structs, dataclasses and numpy values as dicts, lists and numbers. NaN and infinity become None."""
    return _finite(msgspec.to_builtins(data, enc_hook=_from_numpy))


def to_json(data: Any) -> str:
    """Indented JSON, with each list of numbers on one line."""
    return _text(to_plain(data), "") + "\n"


def _from_numpy(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    raise TypeError(f"{type(value).__name__} has no JSON form")


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _text(value: Any, indent: str) -> str:
    inner = indent + "  "
    if isinstance(value, dict) and value:
        lines = (f"{inner}{json.dumps(key)}: {_text(item, inner)}" for key, item in value.items())
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and any(isinstance(item, dict | list) for item in value):
        return "[\n" + ",\n".join(inner + _text(item, inner) for item in value) + f"\n{indent}]"
    return json.dumps(value, allow_nan=False)
