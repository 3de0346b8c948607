"""The ipywidgets behind each kind of control."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import ipywidgets as widgets
import traitlets

from jabbanb.errors import InputError
from jabbanb_widgets.forms import markup
from jabbanb_widgets.forms.controls import Number, Numbers, Text
from jabbanb_widgets.forms.markup import styled
from jabbanb_widgets.forms.messages import about_box
from jabbanb_widgets.forms.typed_numbers import read_number, read_numbers, shown
from jabbanb_widgets.forms.upload import DropZone

Attempt = Callable[..., None]
"""Runs a user's action, shows any error, then describes the controls afresh."""

_SLIDER_STEPS = 200


class Field:
    """Widgets that stay in place while `show` brings them up to date with a new description."""

    css = ""

    def __init__(self, control: Any, attempt: Attempt) -> None:
        self.control = control
        self._attempt = attempt
        parts = self._build()
        self._help = None
        if getattr(control, "help", ""):
            self._help = styled(widgets.HTML(), "jb-help")
            parts.append(self._help)
        self.widget = styled(widgets.Box(parts), "jb-field", f"jb-{self.css}")

    def show(self, control: Any) -> None:
        self.control = control
        if self._help is not None:
            self._help.value = markup.plain(control.help)
        self._update()

    def close(self) -> None:
        markup.dispose(self.widget)

    def _build(self) -> list[widgets.DOMWidget]:
        raise NotImplementedError

    def _update(self) -> None:
        raise NotImplementedError


class InputField(Field):
    """A field whose main widget, `input`, holds a value that both the user and `show` can set."""

    def _build(self) -> list[widgets.DOMWidget]:
        self._written = self._wanted()
        self.input = self._make(
            description=markup.plain(self.control.label) + markup.argument(self.control.argument),
            description_allow_html=True,
            tooltip=self.control.help or None,
        )
        self._write()
        self.input.observe(self._edited, "value")
        return [self.input]

    def _update(self) -> None:
        # Writing an unchanged value could overwrite an edit that is on its way from the browser.
        if self._wanted() != self._written:
            self._written = self._wanted()
            self._write()

    def _edited(self, change: dict[str, Any]) -> None:
        entered = change["new"]
        if entered != self._written:
            self._written = entered
            self._attempt(lambda: self._change(self._read(entered)))

    def _change(self, value: Any) -> None:
        self.control.change(value)

    def _make(self, **options: Any) -> widgets.ValueWidget:
        raise NotImplementedError

    def _wanted(self) -> Any:
        return self.control.value

    def _write(self) -> None:
        self.input.value = self._written

    def _read(self, entered: Any) -> Any:
        return entered


class SwitchField(InputField):
    css = "switch"

    def _make(self, **options: Any) -> widgets.ValueWidget:
        return widgets.Checkbox(indent=False, **options)


class ChoiceField(InputField):
    css = "choice"

    def _make(self, **options: Any) -> widgets.ValueWidget:
        self._relisting = False
        return widgets.Dropdown(options=self._options(), **options)

    def _options(self) -> tuple[tuple[str, Any], ...]:
        # Each value is wrapped, since a dropdown takes None to mean that nothing is selected.
        return tuple((words, (value,)) for value, words in self.control.options.items())

    def _wanted(self) -> tuple[Any] | None:
        return (self.control.value,) if self.control.value in self.control.options else None

    def _read(self, entered: tuple[Any]) -> Any:
        return entered[0]

    def _update(self) -> None:
        if tuple(self.input.options) != self._options():
            # A dropdown selects its first option whenever its options change.
            self._relisting = True
            with self.input.hold_sync():
                self.input.options = self._options()
                self._written = self._wanted()
                self._write()
            self._relisting = False
        super()._update()

    def _edited(self, change: dict[str, Any]) -> None:
        if not self._relisting:
            super()._edited(change)


class TextField(InputField):
    css = "text"

    def _make(self, **options: Any) -> widgets.ValueWidget:
        options |= {"continuous_update": False, "placeholder": self.control.placeholder}
        if isinstance(self.control, Text) and self.control.lines > 1:
            return widgets.Textarea(rows=self.control.lines, **options)
        return widgets.Text(**options)

    def _update(self) -> None:
        self.input.placeholder = self.control.placeholder
        super()._update()


class NumericField(TextField):
    def _change(self, value: Any) -> None:
        try:
            super()._change(value)
        except InputError as error:
            raise about_box(self.control.label, error) from None


class NumbersField(NumericField):
    control: Numbers

    def _wanted(self) -> str:
        return " ".join(shown(value) for value in self.control.value or ())

    def _read(self, entered: str) -> tuple[float, ...]:
        return read_numbers(self.control.label, entered, whole=self.control.whole)


class NumberField(NumericField):
    css = "number"
    control: Number

    def _build(self) -> list[widgets.DOMWidget]:
        parts = super()._build()
        self.slider = None
        if self.control.slider:
            # Positions, not values: the ends can then move without the widget clamping anything.
            self._position = self._nearest_position()
            self.slider = widgets.IntSlider(self._position, 0, _SLIDER_STEPS, readout=False)
            self.slider.observe(self._slid, "value")
            self.css = "slider"
            parts.append(self.slider)
        return parts

    def _update(self) -> None:
        super()._update()
        if self.slider is not None and self._value_at(self._position) != self.control.value:
            self._position = self._nearest_position()
            self.slider.value = self._position

    def _slid(self, change: dict[str, Any]) -> None:
        if change["new"] != self._position:
            self._position = change["new"]
            value = self._value_at(self._position)
            self._attempt(lambda: self._change(value), gesture=self)

    def _ends(self) -> tuple[float, float]:
        low, high = self.control.slider or (0, 1)
        return (math.log(low), math.log(high)) if self.control.log else (low, high)

    def _value_at(self, position: int) -> float:
        low, high = self._ends()
        value = low + (high - low) * position / _SLIDER_STEPS
        value = math.exp(value) if self.control.log else value
        return round(value) if self.control.whole else float(f"{value:.3g}")

    def _nearest_position(self) -> int:
        low, high = self._ends()
        value = self.control.value
        if value is None or (self.control.log and value <= 0):
            return 0
        share = ((math.log(value) if self.control.log else value) - low) / (high - low)
        return round(_SLIDER_STEPS * min(max(share, 0), 1))

    def _wanted(self) -> str:
        value = self.control.value
        # The box beside a slider has room for a capacity's digits, but not for its decimals too.
        return shown(round(value) if self.control.slider and value and value > 1e4 else value)

    def _read(self, entered: str) -> float | None:
        if self.control.optional and not entered.strip():
            return None
        return read_number(self.control.label, entered.strip(), whole=self.control.whole)


class _Button(widgets.Button):
    # A button that the browser disables loses the focus, and drops a press that closely follows
    # the edit which enables it. So the browser only greys it, and the kernel ignores the press.
    disabled = traitlets.Bool(False)


class ActionField(Field):
    css = "action"

    def _build(self) -> list[widgets.DOMWidget]:
        self.input = _Button(description=self.control.label)
        self.input.on_click(self._pressed)
        return [self.input]

    def _pressed(self, _: object) -> None:
        if self.control.enabled:
            self._attempt(self.control.press)

    def _update(self) -> None:
        self.input.disabled = not self.control.enabled
        self.input.tooltip = self.control.help or None
        markup.set_class(self.input, "jb-off", self.input.disabled)
        markup.set_class(self.input, "jb-primary", self.control.primary)


class FilesField(Field):
    css = "files"

    def _build(self) -> list[widgets.DOMWidget]:
        self.input = DropZone(
            self.control.label,
            lambda paths: self._attempt(partial(self.control.receive, paths), files=paths),
        )
        return [self.input]

    def _update(self) -> None:
        pass


class MarkupField(Field):
    """Something to read, not to change."""

    def __init__(self, control: Any, attempt: Attempt) -> None:
        self.control = control
        self._help = None
        self.widget = styled(widgets.HTML(self._html()), "jb-field", f"jb-{self.css}")

    def _update(self) -> None:
        self.widget.value = self._html()

    def _html(self) -> str:
        raise NotImplementedError


class NoteField(MarkupField):
    css = "note"

    def _html(self) -> str:
        return markup.tag("p", self.control.label, f"jb-tone-{self.control.tone or 'plain'}")


class CodeField(MarkupField):
    css = "code"

    def _html(self) -> str:
        return markup.tag("h4", self.control.label) + markup.tag("pre", self.control.text)


class CellsField(MarkupField):
    css = "cells"

    def _html(self) -> str:
        return markup.tag("h4", self.control.label) + markup.table(self.control.frame)


class PagesField(MarkupField):
    css = "leaves"

    def show(self, control: Any) -> None:
        # They are megabytes, and the form is described after every keystroke.
        if control.images is not self.control.images:
            super().show(control)

    def _html(self) -> str:
        return markup.pages(self.control.label, self.control.images)
