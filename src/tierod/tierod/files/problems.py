"""Puts pydantic's findings in the terms of the user's file: the place, the cause and the cure."""

import difflib
import math
import operator
import re
from collections.abc import Iterable, Mapping
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from pydantic import BaseModel, ValidationError

from tierod.files.text import shorten

_BOUNDS = {
    "less_than_equal": ("le", "above", operator.le),
    "less_than": ("lt", "not below", operator.lt),
    "greater_than_equal": ("ge", "below", operator.ge),
    "greater_than": ("gt", "not above", operator.gt),
}
_MISTAKEN_UNITS = {
    "_rad": ("degrees", math.pi / 180),
    "_radps": ("degrees per second", math.pi / 180),
    "_mps": ("km/h", 1 / 3.6),
}
_EXPECTED = {
    "float_type": "a number",
    "float_parsing": "a number",
    "finite_number": "a finite number",
    "int_type": "a whole number",
    "int_parsing": "a whole number",
    "int_from_float": "a whole number",
    "bool_type": "true or false",
    "bool_parsing": "true or false",
    "string_type": "text (put it in quotes)",
    "list_type": "a list, such as [1, 2]",
    "tuple_type": "a list, such as [1, 2]",
    "dict_type": "a section of indented 'key: value' lines",
    "model_type": "a section of indented 'key: value' lines",
    "model_attributes_type": "a section of indented 'key: value' lines",
}


def closest_name(name: str, known: Iterable[str]) -> str | None:
    """The known name that was probably meant: the same but for its unit, or else one spelt much alike."""
    name, known = name[:100].lower(), list(known)
    stems = (name, name.rpartition("_")[0])
    matches = [other for stem in stems for other in known if stem and stem in (other, other.rpartition("_")[0])]
    return next(iter(difflib.get_close_matches(name, matches or known, n=1, cutoff=0 if matches else 0.7)), None)


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence with a space before it, or nothing."""
    closest = closest_name(name, known)
    return f" Did you mean {closest}?" if closest else ""


def describe_problems(model: type[BaseModel], error: ValidationError) -> list[str]:
    unknown, others, meant = [], [], set()
    for finding in error.errors():
        place, keys = _resolve(model, finding["loc"])
        if finding["type"] != "extra_forbidden":
            others.append((place, _describe(place, finding)))
            continue
        key = str(finding["loc"][-1])
        if closest := closest_name(key, keys):
            meant.add(place.removesuffix(shorten(key)) + closest)
        cure = f"Did you mean {closest}?" if closest else f"The keys here are {', '.join(keys)}."
        unknown.append(f"{place} is not a known key. {cure}")
    # A misspelt key also leaves the right one missing, which is the same mistake.
    return list(dict.fromkeys(unknown + [problem for place, problem in others if place not in meant]))


def _describe(place: str, finding: Mapping[str, Any]) -> str:
    kind, value, context = finding["type"], finding["input"], finding.get("ctx", {})
    if kind == "missing":
        return f"{place} is missing. Add it."
    if kind in ("value_error", "assertion_error"):
        return f"{place}: {context['error']}" if place else str(context["error"])
    if kind in ("union_tag_invalid", "union_tag_not_found"):
        place = f"{place}.{context['discriminator']}".replace("'", "")
        if "tag" not in context:
            return f"{place} is missing. Add it."
        return f"{place} is {_show(context['tag'])}, but must be one of {context['expected_tags']}."
    stated = f"{place or 'the content'} is {_show(value)}"
    if kind in _BOUNDS:
        name, relation, holds = _BOUNDS[kind]
        stated = f"{stated}, {relation} {float(context[name]):.4g}."
        for suffix, (unit, factor) in _MISTAKEN_UNITS.items():
            is_in_unit = re.sub(r"\[\d+\]", "", place).endswith(suffix) and isinstance(value, int | float)
            if is_in_unit and holds(value * factor, context[name]):
                return f"{stated} If that is {unit}, write {value * factor:.3g}."
        return stated
    if kind == "float_parsing" and re.fullmatch(r"[-+]?\d+,\d+", str(value)):
        return f"{stated}, not a number. If that is a decimal comma, write {shorten(value.replace(',', '.'))}."
    if expected := _EXPECTED.get(kind) or context.get("expected"):
        return f"{stated}, but must be {expected}."
    return f"{stated}: {finding['msg'][0].lower()}{finding['msg'][1:]}."


def _show(value: object) -> str:
    if value is None:
        return "empty"
    if isinstance(value, dict):
        return "a section"
    return shorten(str(value).lower() if isinstance(value, bool) else repr(value))


def _resolve(model: type[BaseModel], location: tuple[int | str, ...]) -> tuple[str, list[str]]:
    """The dotted place, without the labels that pydantic adds for unions, and the keys that are known beside it."""
    place = ""
    keys: list[str] = []
    choices: list[Any] = [model]
    for part in location:
        if len(choices) > 1:
            choices = [choice for choice in choices if _is_labelled(choice, str(part))][:1]
            continue
        place += f"[{part}]" if isinstance(part, int) else f".{shorten(part)}"
        if fields := _fields(choices[0] if choices else None):
            keys = list(fields)
            choices = _choices(fields.get(str(part)))
        else:
            members = [member for choice in choices for member in get_args(choice) if member is not Ellipsis]
            choices = _choices(members[-1]) if members else []
    return place.removeprefix("."), keys


def _fields(annotation: Any) -> dict[str, Any]:
    return {field.alias or name: field.annotation for name, field in getattr(annotation, "model_fields", {}).items()}


def _choices(annotation: Any) -> list[Any]:
    if get_origin(annotation) is Annotated:
        return _choices(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return [choice for member in get_args(annotation) if member is not NoneType for choice in _choices(member)]
    return [annotation]


def _is_labelled(choice: Any, label: str) -> bool:
    """A union's member goes by its class name, or by the literal value of its discriminating key."""
    is_named = getattr(choice, "__name__", None) in re.findall(r"\w+", label)
    return is_named or any(label in get_args(annotation) for annotation in _fields(choice).values())
