"""What only the browser can do: the style sheet, downloads, keys, presenting, a lost kernel."""

from collections.abc import Callable

import anywidget

from jabbanb_widgets.forms.markup import static


class Browser(anywidget.AnyWidget):
    """Goes once into each top-level widget, where it shows as the buttons for the view."""

    _esm = static("connection.js", "keyboard.js", "presenting.js", "browser.js")
    _css = static("frame.css", "controls.css", "cards.css", "presenting.css")

    def __init__(self, hold_slider: Callable[[bool], None]) -> None:
        super().__init__()
        self.on_msg(lambda _, message, buffers: hold_slider(message["held"]))

    def download(self, name: str, content: bytes) -> None:
        # Voilà serves no files but images, so the bytes travel through the widget.
        self.send({"name": name}, [content])
