"""Answers as JSON: the fields by name, and fractions as strings."""

import dataclasses
import json
import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from bfre_sat.model.labels import fraction_text


def as_json(answer: Any) -> str:
    return json.dumps(answer, default=_plain, allow_nan=False)


def _plain(value: Any) -> Any:
    if isinstance(value, Fraction):
        return fraction_text(value)
    if isinstance(value, Mapping):
        return dict(value)
    return fields_of(value)


def fields_of(value: Any) -> dict[str, Any]:
    """JSON has no infinity, which a relative gap can be."""
    fields = {
        field.name: getattr(value, field.name)
        for field in dataclasses.fields(value)
        if not field.metadata.get("is_seldom_used") or getattr(value, field.name)
    }
    return {name: None if _is_infinite(item) else item for name, item in fields.items()}


def _is_infinite(value: object) -> bool:
    return isinstance(value, float) and math.isinf(value)
