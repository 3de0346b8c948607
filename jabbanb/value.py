"""The base of every settings object: immutable, validated, and able to go through JSON."""

import json
from collections.abc import Mapping
from numbers import Integral
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from jabbanb.errors import InputError, suggestion

Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Proportion = Annotated[float, Field(gt=0, lt=1)]


def checked_seed(seed: object) -> int:
    if isinstance(seed, bool) or not isinstance(seed, Integral) or int(seed) < 0:
        raise InputError(f"seed must be a whole number, 0 or more, not {seed!r}.")
    return int(seed)


class Value(BaseModel):
    """Settings that are checked once, when made, and raise `InputError` if they are wrong."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        defer_build=True,
    )

    def __init__(self, /, *unnamed: Any, **settings: Any) -> None:
        if unnamed:
            names = ", ".join(name for name in type(self).model_fields if name != "form")
            raise InputError(f"Give the settings of {type(self).__name__} by name: {names}.")
        try:
            super().__init__(**settings)
        except ValidationError as error:
            raise InputError(_explain(type(self), error)) from None

    def replace(self, **changes: Any) -> Self:
        """A copy with some settings changed."""
        return type(self)(**{**dict(self), **changes})

    def to_dict(self) -> dict[str, Any]:
        return self.model_dump(mode="json")

    @classmethod
    def from_dict(cls, settings: Mapping[str, Any]) -> Self:
        if not isinstance(settings, Mapping):
            raise InputError(f"{cls.__name__} needs named settings, not {settings!r}.")
        return cls(**{str(name): value for name, value in settings.items()})

    def to_json(self) -> str:
        return json.dumps(self.to_dict())

    @classmethod
    def from_json(cls, text: str) -> Self:
        try:
            return cls.from_dict(json.loads(text))
        except json.JSONDecodeError as error:
            raise InputError(f"This {cls.__name__} is not valid JSON: {error}.") from None

    def changed_settings(self) -> dict[str, Any]:
        """The settings that differ from their defaults."""
        fields = type(self).model_fields
        return {name: value for name, value in self if value != fields[name].default}

    def __repr__(self) -> str:
        """Python that rebuilds this value."""
        settings = ", ".join(f"{name}={value!r}" for name, value in self.changed_settings().items())
        return f"{type(self).__name__}({settings})"

    __str__ = __repr__


def _explain(kind: type[Value], error: ValidationError) -> str:
    problems = error.errors()
    first = problems[0]
    if not first["loc"]:
        return f"{kind.__name__}: {first['msg'].removeprefix('Value error, ')}"
    name = str(first["loc"][0])
    if name not in kind.model_fields:
        return f"{kind.__name__} has no setting '{name}'. {suggestion(name, kind.model_fields)}"
    meaning = kind.model_fields[name].description or ""
    if first["type"] == "missing":
        return f"{kind.__name__} needs '{name}'. {meaning}".strip()
    # A union reports one problem for each of its forms; a broken limit says the most.
    about_field = [each for each in problems if each["loc"][:1] == (name,)]
    about_field.sort(key=lambda each: "form cannot be" in each["msg"])
    limits = [each for each in about_field if each["type"].startswith(("greater", "less", "value"))]
    problem = (limits or about_field)[0]
    reason = problem["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if problem["type"] == "model_type":
        reason = "it should be one of the forms that this setting takes"
    return (
        f"{kind.__name__}: {name} cannot be {problem['input']!r}: {reason.rstrip('.')}. {meaning}"
    ).strip()
