"""The workbench speaks of its own controls, and never of Python's names."""

import re

import jabbanb as jb
from jabbanb_widgets import Workbench
from jabbanb_widgets.forms.controls import Group, Number, Numbers, Row
from jabbanb_widgets.forms.messages import about_box, explain
from tests.session.stand_ins import VERSION_1

PYTHON = re.compile(
    r"""\b[a-z_]+=\S | \b[a-z]+_[a-z_]+\b(?!\.sso) | \w\(\) | \b(True|False|None|dict|tuple)\b
    | jb\. | ^[A-Z][a-z]+[A-Z]\w+: | "\w+" | (cannot\ be|as)\ [(\[]""",
    re.VERBOSE,
)


def within(controls):
    for control in controls:
        yield control
        if isinstance(control, Group | Row):
            yield from within([*filter(None, [getattr(control, "head", None)]), *control.children])


def complaints(control):
    """What the panel says of values that a box cannot take."""
    for value in {Number: [-1, 5000], Numbers: [(-1,), (7, 7), (5000,)]}.get(type(control), ()):
        try:
            control.change(value)
        except jb.InputError as error:
            yield explain(about_box(control.label, error))


def test_no_label_hint_or_complaint_is_in_python(drive):
    original = jb.Session.load(VERSION_1)
    driver, texts = drive(Workbench, original.snapshot()), set()
    with driver.workspace.acting():
        for title in driver.widget.tabs.options:
            driver.tab(title)
            for control in [*within([*driver.panel.controls(), *driver.panel.sheet()])]:
                texts |= {getattr(control, name, "") for name in ("label", "help", "placeholder")}
                texts |= set(getattr(control, "options", {}).values()) - {"None"}
                texts.update(complaints(control))
                while driver.session.undo():
                    pass
    assert len(texts) > 300
    # JABBA's users know this R function by its name.
    texts = {text.replace("build_jabba", "") for text in texts}
    assert not sorted(filter(PYTHON.search, texts))
