"""Tells whether a stored run was made from today's problem and settings."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import MISSING, Field, fields, is_dataclass
from functools import cache
from numbers import Real
from typing import Any


def digest_of(value: Any) -> str:
    text = json.dumps(stated(value), sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()


def stated(value: Any) -> Any:
    """As JSON values, less every field at its default: so a later new field changes nothing."""
    if isinstance(value, str) or value is None:
        return value
    if is_dataclass(value):
        return {
            name: stated(getattr(value, name))
            for name, default in _defaults(value.__class__).items()
            if getattr(value, name) != default
        }
    if isinstance(value, Mapping):
        return {name: stated(item) for name, item in value.items()}
    if isinstance(value, tuple | list):
        return [stated(item) for item in value]
    return float(value) if isinstance(value, Real) else value


@cache
def _defaults(kind: Any) -> dict[str, Any]:
    def default(field: Field[Any]) -> Any:
        return field.default if field.default_factory is MISSING else field.default_factory()

    return {field.name: default(field) for field in fields(kind) if field.compare}
