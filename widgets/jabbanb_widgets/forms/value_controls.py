"""Controls made from the type and docstring of a setting, for settings with nothing special."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin

from jabbanb.errors import InputError
from jabbanb.scenario.jabba_names import ARGUMENT_NAMES, LATER_RENAMED
from jabbanb.scenario.parts import Auxiliary
from jabbanb.scenario.scenario import Scenario
from jabbanb.value import Value
from jabbanb_widgets.forms.controls import (
    Action,
    Choice,
    Control,
    Group,
    Note,
    Number,
    Numbers,
    Row,
    Switch,
    Text,
)

V = TypeVar("V", bound=Value)


def help_for(value: Value | type[Value], name: str) -> str:
    kind = value if isinstance(value, type) else type(value)
    return kind.model_fields[name].description or ""


def argument_of(value: Value, name: str) -> str:
    """What R JABBA calls this setting, if it has it."""
    part: dict[type, str] = {Scenario: name, Auxiliary: f"auxiliary.{name}"}
    later = {ours: theirs for theirs, ours in LATER_RENAMED.items()}
    return (ARGUMENT_NAMES | later).get(part.get(type(value), ""), "")


def settings_controls(
    value: V,
    change: Callable[[V], object],
    names: Iterable[str] | Mapping[str, str] | None = None,
) -> list[Control]:
    """A control for each named setting, or for every plain one. A mapping also gives labels."""
    chosen = type(value).model_fields if names is None else names
    labels = names if isinstance(names, Mapping) else {}
    made = (_control(value, name, labels.get(name) or _words(name), change, {}) for name in chosen)
    return [control for control in made if control is not None]


def setting(value: V, name: str, label: str, change: Callable[[V], object], **more: Any) -> Control:
    """The control for one setting. `more` goes to the control: a slider, or words for options."""
    control = _control(value, name, label, change, more)
    if control is None:
        raise TypeError(f"{type(value).__name__}.{name} needs a control of its own.")
    return control


def list_controls(
    noun: str,
    items: Sequence[V],
    change: Callable[[tuple[V, ...]], object],
    new: Callable[[], V],
    controls: Callable[[V, Callable[[V], object]], Sequence[Control]],
) -> Iterator[Control]:
    """A group of `controls` for each item, and buttons to remove one and to add one."""

    def group(at: int) -> Group:
        def put(*item: V) -> None:
            change((*items[:at], *item, *items[at + 1 :]))

        label = f"{noun.capitalize()} {at + 1}"
        head = Row([Note(label, "heading"), Action("Remove", put)])
        return Group(label, controls(items[at], put), head=head)

    yield from map(group, range(len(items)))
    yield Action(f"Add {noun}", lambda: change((*items, new())))


def _control(
    value: V, name: str, label: str, change: Callable[[V], object], more: dict[str, Any]
) -> Control | None:
    def changed(new: Any) -> None:
        change(value.replace(**{name: new}))

    forms = _forms(type(value).model_fields[name].annotation)
    optional = NoneType in forms
    forms = [form for form in forms if form is not NoneType]
    if len(forms) != 1:
        return None
    form, current = forms[0], getattr(value, name)
    argument = argument_of(value, name)
    more = {"help": help_for(value, name), "argument": argument} | more
    if form is bool:
        return Switch(label, current, changed, **more)
    if form in (int, float):
        return Number(label, current, changed, whole=form is int, optional=optional, **more)
    if form is str:
        return Text(label, current or "", lambda new: changed(_filled(new, optional)), **more)
    if get_origin(form) is Literal:
        options = {None: "Default"} if optional else {}
        options |= {each: _words(str(each)) for each in get_args(form)}
        more.setdefault("options", options)
        return Choice(label, current, changed, **more)
    if get_origin(form) is tuple and (item := _forms(get_args(form)[0])) in ([int], [float]):
        count = None if Ellipsis in get_args(form) else len(get_args(form))

        def listed(new: tuple[float, ...]) -> None:
            if count not in (None, len(new)) and (new or not optional):
                raise InputError(f"{label} takes {count} numbers, with a space between.")
            changed(_filled(new, optional))

        return Numbers(label, current, listed, whole=item == [int], **more)
    return None


def _filled(entered: Any, optional: bool) -> Any:
    return None if optional and not entered else entered


def _forms(annotation: Any) -> list[Any]:
    if get_origin(annotation) is Annotated:
        return _forms(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return [form for each in get_args(annotation) for form in _forms(each)]
    return [annotation]


def _words(name: str) -> str:
    return name[0].upper() + name[1:].replace("_", " ")
