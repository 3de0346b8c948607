"""The base of every settings object: immutable, validated, and able to go through JSON."""

import json
import re
from collections.abc import Mapping
from inspect import Parameter, Signature, cleandoc
from numbers import Integral
from types import NoneType, UnionType
from typing import (
    TYPE_CHECKING,
    Annotated,
    Any,
    Literal,
    Self,
    Union,
    dataclass_transform,
    get_args,
    get_origin,
)

from pydantic import BaseModel, ConfigDict, Field, ValidationError
from pydantic.fields import FieldInfo

from jabbanb.errors import InputError, suggestion

if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass
else:
    ModelMetaclass = type(BaseModel)

Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Proportion = Annotated[float, Field(gt=0, lt=1)]


def checked_seed(seed: object) -> int:
    if isinstance(seed, bool) or not isinstance(seed, Integral) or int(seed) < 0:
        raise InputError(f"seed must be a whole number, 0 or more, not {seed!r}.")
    return int(seed)


# mypy checks the names and types of settings only if the metaclass itself has this mark.
@dataclass_transform(kw_only_default=True, field_specifiers=(Field,))
class _Helpful(ModelMetaclass):
    """Makes `help()` and Shift-Tab show a class's settings and methods, and none of pydantic's."""

    def __init__(cls, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        if settings := _settings(cls):
            cls.__doc__ = _with_parameters(cleandoc(cls.__doc__ or ""), settings)

    def __dir__(cls) -> list[str]:
        own = {name for base in cls.__mro__ if isinstance(base, _Helpful) for name in vars(base)}
        return [name for name in own if not name.startswith("_") and not hasattr(BaseModel, name)]

    @property
    def __signature__(cls) -> Signature:
        return Signature([_parameter(name, field) for name, field in _settings(cls).items()])

    @__signature__.setter
    def __signature__(cls, signature: object) -> None:
        """Pydantic assigns its own on first use, with every constraint spelt out."""


class _Unquoted(str):
    """Text that a signature shows as it stands."""

    __repr__ = str.__str__


def _settings(kind: Any) -> dict[str, FieldInfo]:
    """The fields that a user gives: `form` only tells the priors apart in JSON."""
    return {name: field for name, field in kind.model_fields.items() if name != "form"}


def _default(field: FieldInfo) -> Any:
    return field.get_default(call_default_factory=True) if field.default_factory else field.default


def _parameter(name: str, field: FieldInfo) -> Parameter:
    return Parameter(
        name,
        Parameter.KEYWORD_ONLY,
        default=Parameter.empty if field.is_required() else _default(field),
        annotation=_Unquoted(_type_text(field.annotation)),
    )


def _type_text(kind: Any) -> str:
    """A type as a user would write it, without modules or constraints."""
    origin, parts = get_origin(kind), get_args(kind)
    if origin is Annotated:
        return _type_text(parts[0])
    if origin is Literal:
        return " | ".join(map(repr, parts))
    if origin in (Union, UnionType):
        return " | ".join(map(_type_text, parts))
    if parts:
        return f"{_type_text(origin)}[{', '.join(map(_type_text, parts))}]"
    return {NoneType: "None", ...: "..."}.get(kind) or getattr(kind, "__name__", str(kind))


def _with_parameters(docstring: str, settings: Mapping[str, FieldInfo]) -> str:
    """A class's docstring, with a first section made from the docstrings of its settings."""
    lines = ["Parameters", "----------"]
    for name, field in settings.items():
        default = "" if field.is_required() else f", default {_default(field)!r}"
        lines.append(f"{name} : {_type_text(field.annotation)}{default}")
        lines += [f"    {line}" for line in (field.description or "").splitlines()]
    summary, *sections = re.split(r"\n\n(?=.+\n---)", docstring)
    return "\n\n".join([summary, "\n".join(lines), *sections])


class Value(BaseModel, metaclass=_Helpful):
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
            names = ", ".join(_settings(type(self)))
            raise InputError(f"Give the settings of {type(self).__name__} by name: {names}.")
        try:
            super().__init__(**settings)
        except ValidationError as error:
            raise InputError(_explain(type(self), error)) from None

    def replace(self, **changes: Any) -> Self:
        """A copy with some settings changed.

        Parameters
        ----------
        **changes
            The new value of each setting, by name.

        Returns
        -------
        Self
            The copy, checked as a new one is.

        Examples
        --------
        >>> import jabbanb as jb
        >>> jb.Scenario(production="fox").replace(p_lim=0.2)
        Scenario(production='fox', p_lim=0.2)
        """
        return type(self)(**{**dict(self), **changes})

    def to_dict(self) -> dict[str, Any]:
        """Every setting by name, as plain numbers, text, lists and dicts."""
        return self.model_dump(mode="json")

    @classmethod
    def from_dict(cls, settings: Mapping[str, Any]) -> Self:
        """Rebuild what `to_dict` gave. Settings that are left out take their defaults."""
        if not isinstance(settings, Mapping):
            raise InputError(f"{cls.__name__} needs named settings, not {settings!r}.")
        return cls(**{str(name): value for name, value in settings.items()})

    def to_json(self) -> str:
        """Every setting, as JSON text."""
        return json.dumps(self.to_dict())

    @classmethod
    def from_json(cls, text: str) -> Self:
        """Rebuild what `to_json` gave."""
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
