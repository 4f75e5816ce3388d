"""Python values as the inline values of a scene file."""

import json
import os
from collections.abc import Mapping

from ._core import InputError


def inline(value: object, key: str, depth: int = 0) -> str:
    if depth > 32:
        raise InputError(f"{key[:100]}: tables or arrays are nested too deeply")
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return repr(value)
    if isinstance(value, str | os.PathLike):
        return json.dumps(os.fspath(value), ensure_ascii=False).replace("\x7f", "\\u007f")
    if isinstance(value, Mapping):
        entries = (
            f"{inline(str(name), key)} = {inline(entry, f'{key}.{name}', depth + 1)}"
            for name, entry in value.items()
            if entry is not None
        )
        return "{" + ", ".join(entries) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(inline(item, key, depth + 1) for item in value) + "]"
    raise InputError(f"{key}: expected a number, a string, a list or a dict, got {type(value).__name__}")


def assignments(values: Mapping[str, object]) -> list[str]:
    return [f"{key}={inline(value, key)}" for key, value in values.items()]
