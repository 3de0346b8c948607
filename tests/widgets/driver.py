"""Works a panel's real ipywidgets as a user would, with no browser."""

import html
import json
import re
import time

from jabbanb_widgets.forms.controls import Note, Row
from jabbanb_widgets.forms.fields import ChoiceField, NumberField, NumbersField
from jabbanb_widgets.forms.form import GroupField
from jabbanb_widgets.workbench import Workbench

PATIENCE = 300


class Driver:
    """Controls are found by their label, or by "Group > Label". Folded groups open on the way."""

    def __init__(self, widget):
        self.widget = widget
        self.workspace = widget.workspace
        self.session = widget.session
        self.downloads = {}
        widget.frame.browser.send = lambda message, buffers: self.downloads.update(
            {message["name"]: buffers[0]}
        )

    @property
    def panel(self):
        return self.widget.panel if isinstance(self.widget, Workbench) else self.widget

    def tab(self, title):
        self.widget.tabs.value = title

    def page(self, title):
        self.panel.tabs.value = title

    def field(self, path):
        *groups, label = path.split(" > ")
        forms = [*self.panel.forms, *self.panel.frame.forms]
        for name in groups:
            group = _find(forms, name, group=True)
            if not group.is_open:
                group.toggle.click()
            forms = group.forms
        return _find(forms, label, group=False)

    def set(self, path, value):
        field = self.field(path)
        if isinstance(field, NumberField | NumbersField):
            value = "" if value is None else str(value)
        if isinstance(field, ChoiceField):
            by_words = {words: each for each, words in field.control.options.items()}
            value = (by_words.get(value, value),)
        field.input.value = value

    def get(self, path):
        field = self.field(path)
        return field.input.label if isinstance(field, ChoiceField) else field.input.value

    def press(self, path):
        button = self.field(path).input
        assert not button.disabled
        button.click()

    def upload(self, path, *files):
        zone = self.field(path).input
        zone._handle_custom_msg({"type": "begin"}, [])
        for at, file in enumerate(files):
            piece = {"type": "piece", "file": at, "name": file.name}
            zone._handle_custom_msg(piece, [memoryview(file.read_bytes())])
        zone._handle_custom_msg({"type": "end"}, [])

    def download(self, key, suffix):
        self.cards[key]._handle_custom_msg({"type": "download", "format": suffix}, [])

    def run_code(self):
        """Runs the Python under Show code, from nothing, and returns the names that it made."""
        if not self.workspace.show_code:
            self.press("Show code")
        names = {}
        exec(self.field("Python").control.text, names)
        return names

    def settle(self):
        runners = (self.panel.task, self.workspace.results.runner, self.workspace.drawing)

        def idle():
            with self.workspace.lock:
                return not any(runner.busy for runner in runners)

        until(idle)
        return self

    @property
    def cards(self):
        return {card.key: card for card in self.panel.gallery.cards if card.state != "absent"}

    @property
    def states(self):
        return {card.state for card in self.cards.values()}

    def content(self, key):
        return json.loads(self.cards[key].content)

    @property
    def error(self):
        return self.panel.error

    @property
    def markup(self):
        """The HTML of everything in the panel and its frame but the cards."""
        widgets = [self.panel, self.panel.frame.header, self.panel.frame.footer]
        found = []
        while widgets:
            widget = widgets.pop(0)
            widgets[:0] = getattr(widget, "children", ())
            if widget._model_name == "HTMLModel":
                found.append(widget.value)
            elif getattr(widget, "description_allow_html", False):
                found.append(widget.description)
        return "\n".join(found)

    @property
    def text(self):
        return html.unescape(re.sub("<[^>]+>", " ", self.markup))


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "The condition never came true."
        time.sleep(0.01)


def fields_in(forms):
    for form in forms:
        for field in list(form.fields.values()):
            yield field
            yield from fields_in(getattr(field, "forms", ()))


def _find(forms, label, *, group):
    fields = [
        field
        for field in fields_in(forms)
        if isinstance(field, GroupField) == group and not isinstance(field.control, Note | Row)
    ]
    for field in fields:
        if field.control.label == label:
            return field
    raise LookupError(f"No '{label}' among {[field.control.label for field in fields]}")
