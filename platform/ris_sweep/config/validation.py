"""Turn pydantic's errors into one line that names the key, the value and the fix."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from ris_sweep.errors import InputError, did_you_mean

_Model = TypeVar("_Model", bound=BaseModel)
_LONGEST_SHOWN_VALUE = 80


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for part in get_args(annotation):
        yield from _models_in(part)


def _keys_beside(model: type[BaseModel], location: tuple[int | str, ...]) -> list[str]:
    for part in location[:-1]:
        if part in model.model_fields:
            model = next(_models_in(model.model_fields[str(part)].annotation), model)
    return list(model.model_fields)


def show_value(value: Any) -> str:
    text = " ".join(str(value).split())
    return text if len(text) <= _LONGEST_SHOWN_VALUE else text[:_LONGEST_SHOWN_VALUE] + "..."


def validated(model: type[_Model], values: Mapping[str, Any], prefix: str = "") -> _Model:
    """`model` built from `values`, whose keys the user knows as `prefix` + name."""
    try:
        return model.model_validate(values)
    except ValidationError as errors:
        error = errors.errors()[0]
    location, value = error["loc"], error["input"]
    key = (prefix + ".".join(map(str, location))).rstrip(".")
    if error["type"] == "extra_forbidden":
        parent = key.removesuffix(str(location[-1]))
        hint = did_you_mean(key, [parent + name for name in _keys_beside(model, location)])
        raise InputError(f"{key}: no such key. {hint}")
    if error["type"] == "missing":
        raise InputError(f"{key} is missing. Give it a value.")
    problem = error["msg"].removeprefix("Value error, ").replace("Input should be", "it must be")
    problem = re.sub("a valid dictionary.*", "a group of keys", problem).rstrip(".")
    problem = problem.replace("a valid tuple", "a list such as [1,2]").replace("Tuple", "the list")
    problem = problem.partition(", unable to")[0]
    if not location:
        raise InputError(f"{key}: {problem}.")
    looks_like_axis = isinstance(value, list) or (isinstance(value, str) and ":" in value)
    if (
        prefix in ("scheme.", "channel.")
        and looks_like_axis
        and error["type"].startswith(("int", "float", "lit"))
    ):
        problem += f". To sweep it, write grid.{location[0]}=..."
    raise InputError(f"{key}={show_value(value)}: {problem.rstrip('.')}.")
