"""`Form`: keeps a box of ipywidgets in step with a list of control descriptions."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

import ipywidgets as widgets

from jabbanb_widgets.forms import controls, fields, markup
from jabbanb_widgets.forms.controls import Control, Group
from jabbanb_widgets.forms.fields import Attempt, Field
from jabbanb_widgets.forms.markup import styled


class Form:
    """Widgets are reused from one description to the next, so focus and drags survive changes."""

    def __init__(self, attempt: Attempt, css: str = "jb-form") -> None:
        self._attempt = attempt
        self.fields: dict[tuple[Any, ...], Field] = {}
        self.widget = styled(widgets.Box(), css)

    def show(self, described: Iterable[Control]) -> None:
        kept: dict[tuple[Any, ...], Field] = {}
        seen: Counter[tuple[Any, ...]] = Counter()
        for control in list(described):
            kind = _kind(control)
            key = (*kind, seen[kind])
            seen[kind] += 1
            kept[key] = self.fields.get(key) or _FIELDS[type(control)](control, self._attempt)
            kept[key].show(control)
        gone = [field for key, field in self.fields.items() if key not in kept]
        self.fields = kept
        self.widget.children = [field.widget for field in kept.values()]
        for field in gone:
            field.close()


def _kind(control: Control) -> tuple[Any, ...]:
    """What two descriptions must share for one field to serve both."""
    if isinstance(control, controls.Note):
        return (controls.Note,)
    parts = (getattr(control, name, None) for name in ("help", "slider", "folded", "head"))
    return (type(control), control.label, *(bool(part) for part in parts))


class RowField(Field):
    def __init__(self, control: Any, attempt: Attempt) -> None:
        self.forms = [Form(attempt, "jb-row")]
        self.widget = self.forms[0].widget

    def show(self, control: Any) -> None:
        self.control = control
        self.forms[0].show(control.children)


class GroupField(Field):
    css = "group"
    control: Group

    def __init__(self, control: Group, attempt: Attempt) -> None:
        self.control = control
        self.is_open = not control.folded
        self._head, self._body = self.forms = [Form(attempt, "jb-head"), Form(attempt)]
        top = [self._head.widget]
        self.toggle = None
        if control.folded:
            self.toggle = styled(widgets.Button(), "jb-fold")
            self.toggle.on_click(lambda _: attempt(self._turn, keep_error=True))
            top.append(self.toggle)
        parts = [styled(widgets.Box(top), "jb-top"), self._body.widget]
        self.widget = styled(widgets.Box(parts), "jb-group")

    def _turn(self) -> None:
        self.is_open = not self.is_open

    def show(self, control: Group) -> None:
        self.control = control
        if self.toggle is not None:
            self.toggle.description = control.summary or control.label
            markup.set_class(self.toggle, "jb-open", self.is_open)
        heading = [] if control.folded else [controls.Note(control.label, "heading")]
        self._head.show([control.head] if control.head else heading)
        about = [controls.Note(control.help)] if control.help else []
        self._body.show([*about, *control.children] if self.is_open else [])


_FIELDS: dict[type[Control], type[Field]] = {
    controls.Number: fields.NumberField,
    controls.Numbers: fields.NumbersField,
    controls.Text: fields.TextField,
    controls.Switch: fields.SwitchField,
    controls.Choice: fields.ChoiceField,
    controls.Action: fields.ActionField,
    controls.Files: fields.FilesField,
    controls.Note: fields.NoteField,
    controls.Code: fields.CodeField,
    controls.Cells: fields.CellsField,
    controls.Pages: fields.PagesField,
    controls.Row: RowField,
    controls.Group: GroupField,
}
