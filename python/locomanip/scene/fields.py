"""The field types of scenario and robot files. Numbers are SI; an angle may say `deg`."""

from __future__ import annotations

import math
import re
import unicodedata
from typing import Annotated, Any, Literal, get_origin

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from locomanip.errors import suggest
from locomanip.scene.document import FieldError
from locomanip.scene.yaml_reader import same_text

FORMAT_VERSION = 1
MAX_MAGNITUDE = 1e6
MAX_ANGLE = 15.0  # rad: well past two turns, and the smallest angle commonly given in degrees

_DEGREES = re.compile(r"(.*?)\s?(°|deg|degrees?)")
_DECIMAL_COMMA = re.compile(r"[-+]?[\d.]*,\d+([eE][-+]?\d+)?")


def to_number(value: Any) -> float:
    if value is None:
        raise ValueError("has no value")
    if isinstance(value, str):
        value = value.strip().replace("\N{MINUS SIGN}", "-")
        if _DECIMAL_COMMA.fullmatch(value):
            raise ValueError(f"'{value}' has a decimal comma; write numbers with a point, as in 0.5 or 1200")
        value = re.sub(r"(?i)^([-+]?)\.(nan|inf)$", r"\1\2", value)
    try:
        if isinstance(value, bool):
            raise TypeError
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"must be a number, in SI units and without the unit, not {value!r:.60}") from None
    if not math.isfinite(number):
        raise ValueError(f"must be a finite number, not {'NaN' if math.isnan(number) else 'infinity'}")
    if abs(number) > MAX_MAGNITUDE:
        raise ValueError(f"{number:g} is beyond the limit of {MAX_MAGNITUDE:g}")
    return number


def degrees_hint(value: float) -> str:
    return f"angles are in radians: for degrees write {math.radians(value):.4g} or '{value:g} deg'"


def refuse_degrees(angle: float, *field: str) -> None:
    if abs(angle) >= MAX_ANGLE:
        raise FieldError(f"{angle:g} can only be in degrees; {degrees_hint(angle)}", *field)


def _to_coordinate(value: Any) -> float:
    match = _DEGREES.fullmatch(value.strip()) if isinstance(value, str) else None
    return math.radians(to_number(match[1])) if match else to_number(value)


def _to_angle(value: Any) -> float:
    angle = _to_coordinate(value)
    if not _DEGREES.fullmatch(str(value).strip()):
        refuse_degrees(angle)
    return angle


def _to_name(value: str) -> str:
    name = same_text(value).strip()
    if not name or any(unicodedata.category(letter) in ("Cc", "Cs") for letter in name):
        raise ValueError(f"{value!r:.60} is no name: it is empty or holds a control character")
    return name


def _to_version(value: Any) -> int:
    if to_number(value) != FORMAT_VERSION:
        raise ValueError(f"this locomanip reads version {FORMAT_VERSION}, not {value}; upgrade it")
    return FORMAT_VERSION


def _list_of(count: int) -> BeforeValidator:
    def check(value: Any) -> Any:
        if not isinstance(value, list | tuple):
            raise ValueError(f"must be a list of {count} numbers in square brackets, not {value!r:.60}")
        if len(value) != count:
            hint = "; a decimal comma splits a number in two, so write a point" if len(value) > count else ""
            raise ValueError(f"must hold {count} numbers, not {len(value)}{hint}")
        return value

    return BeforeValidator(check)


def _normalised(vector: tuple[float, ...]) -> tuple[float, ...]:
    length = math.hypot(*vector)
    if length < 1e-9:
        raise ValueError("a direction cannot be zero")
    return tuple(part / length for part in vector)


# Bounds stand before the validator, or they would not reach the JSON Schema.
AS_NUMBER = BeforeValidator(to_number)
Number = Annotated[float, AS_NUMBER]
Positive = Annotated[float, Field(gt=0), AS_NUMBER]
NonNegative = Annotated[float, Field(ge=0), AS_NUMBER]
Length = Annotated[float, Field(ge=0.001, le=1000), AS_NUMBER]
Angle = Annotated[float, BeforeValidator(_to_angle, json_schema_input_type=float | str)]
Coordinate = Annotated[float, BeforeValidator(_to_coordinate, json_schema_input_type=float | str)]  # m or rad
Tolerance = Annotated[float, Field(gt=0), BeforeValidator(_to_coordinate, json_schema_input_type=float | str)]
Name = Annotated[str, Field(max_length=200), AfterValidator(_to_name)]
Version = Annotated[int, Field(ge=1, le=FORMAT_VERSION), BeforeValidator(_to_version)]
Point2 = Annotated[tuple[Number, Number], _list_of(2)]
Point = Annotated[tuple[Number, Number, Number], _list_of(3)]
Size2 = Annotated[tuple[NonNegative, NonNegative], _list_of(2)]
Size = Annotated[tuple[Length, Length, Length], _list_of(3)]
Rotation = Annotated[tuple[Angle, Angle, Angle], _list_of(3)]
Direction = Annotated[Point, AfterValidator(_normalised)]


class Spec(BaseModel):
    """A mapping in a user's file. Docstrings become the JSON Schema's descriptions."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, data: Any) -> Any:
        """Refuses unknown keys, and lets a choice among words be in any case."""
        for key, value in data.items() if isinstance(data, dict) else ():
            if key not in cls.model_fields:
                raise FieldError(f"unknown key '{key}': {suggest(str(key), cls.model_fields)}", key)
            if isinstance(value, str) and get_origin(cls.model_fields[key].annotation) is Literal:
                data = data | {key: value.strip().lower()}
        return data


def about(default: Any, description: str) -> Any:
    """A field's default (`...` for none) and its text in the JSON Schema."""
    return Field(default, description=description)
