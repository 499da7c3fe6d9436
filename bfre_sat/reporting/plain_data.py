"""Answers as JSON: the fields by name, and fractions as strings."""

import dataclasses
import json
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any


def fraction_text(value: Fraction) -> str:
    # Decimal has no limit on the digits of an integer that it prints; str has.
    numerator, denominator = (f"{Decimal(part):f}" for part in value.as_integer_ratio())
    return numerator if denominator == "1" else f"{numerator}/{denominator}"


def as_json(answer: Any) -> str:
    return json.dumps(answer, default=_plain, allow_nan=False)


def _plain(value: Any) -> Any:
    if isinstance(value, Fraction):
        return fraction_text(value)
    if isinstance(value, Mapping):
        return dict(value)
    public = (field.name for field in dataclasses.fields(value) if not field.name.startswith("_"))
    return {name: getattr(value, name) for name in public}
