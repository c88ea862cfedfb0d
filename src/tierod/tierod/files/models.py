"""Checks what a file holds against a model."""

from collections.abc import Iterator
from functools import cache
from types import FunctionType
from typing import Any, Literal, TypeVar, cast, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from tierod.errors import InputError
from tierod.files.problems import describe_problems

T = TypeVar("T")
ModelT = TypeVar("ModelT", bound=BaseModel)
_Place = tuple[str | int, ...]

_MAX_PROBLEMS_SHOWN = 8
_MAX_PROBLEMS_EXPLAINED = 1000


class Section(BaseModel):
    """A part of a user's file. Unknown keys, NaN, infinity and true or false for a number are refused."""

    __slots__ = ("__plain__",)
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, validate_assignment=True)

    @model_validator(mode="before")
    @classmethod
    def _check_values(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        for key, value in data.items():
            _refuse_stray_boolean(cls, key, value)
        return {key: _as_chosen(cls, key, value) for key, value in data.items()}

    def __setattr__(self, name: str, value: Any) -> None:
        _refuse_stray_boolean(type(self), name, value)
        before = dict(self.__dict__)
        try:
            super().__setattr__(name, value)
        except ValidationError:
            self.__dict__.update(before)  # pydantic keeps a value that a check of the whole section has refused
            raise
        if hasattr(self, "__plain__"):
            setattr(self.__plain__, name, plain(getattr(self, name)))


def plain(section: T) -> T:
    """A twin of a section for reading in every step, which is six times quicker than through pydantic.

    It has the section's keys, properties and own methods, and follows what is later set on the section.
    """
    if not isinstance(section, Section):
        return section
    if not hasattr(section, "__plain__"):
        twin = _plain_class(type(section))()
        for key, value in section:
            setattr(twin, key, plain(value))
        object.__setattr__(section, "__plain__", twin)
    return cast(T, object.__getattribute__(section, "__plain__"))


@cache
def _plain_class(model: type) -> type:
    members = {
        name: member
        for base in reversed(model.__mro__[: model.__mro__.index(Section)])
        for name, member in vars(base).items()
        if isinstance(member, property | FunctionType) and not name.startswith("__")
    }
    return type(model.__name__, (), members)


def parse_model(model: type[ModelT], data: object, source: str) -> ModelT:
    """Raises InputError with one line a problem, each beginning with `source`."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        if (count := error.error_count()) > _MAX_PROBLEMS_EXPLAINED:
            raise InputError(f"{source}: has {count} problems. Check that it is the right file.") from None
        problems = describe_problems(model, error)
    if len(problems) > _MAX_PROBLEMS_SHOWN:
        problems[_MAX_PROBLEMS_SHOWN:] = [f"and {len(problems) - _MAX_PROBLEMS_SHOWN} more."]
    raise InputError("\n".join(f"{source}: {problem}" for problem in problems))


def _as_chosen(model: type[BaseModel], key: str, value: object) -> object:
    """One of a fixed set of words may be in any letter case, and be followed by a comma."""
    field = model.model_fields.get(key) if isinstance(value, str | dict) else None
    if field and isinstance(value, str):
        literals = [each for each in _types_in(field.annotation) if get_origin(each) is Literal]
        return {str(choice): choice for each in literals for choice in get_args(each)}.get(_folded(value), value)
    if field and isinstance(value, dict) and isinstance(kind := value.get(field.discriminator), str):
        return value | {field.discriminator: _folded(kind)}
    return value


def _folded(word: str) -> str:
    return word.strip(" ,").lower()


def _refuse_stray_boolean(model: type[BaseModel], key: str, value: object) -> None:
    field = model.model_fields.get(key)
    for place, boolean in _booleans_in(value, (key,)):
        types = _types_in(field.annotation) if field else []
        if (float in types or int in types) and bool not in types:
            raise ValidationError.from_exception_data(
                model.__name__, [{"type": "float_type", "loc": place, "input": boolean}]
            )


def _booleans_in(value: object, place: _Place) -> Iterator[tuple[_Place, bool]]:
    if isinstance(value, bool):
        yield place, value
    elif isinstance(value, list | tuple):
        for index, item in enumerate(value):
            yield from _booleans_in(item, (*place, index))


def _types_in(annotation: object) -> list[object]:
    return [annotation, *(inner for argument in get_args(annotation) for inner in _types_in(argument))]
