"""What only the browser can do: the style sheet, downloads, keyboard use, a lost kernel."""

import anywidget

from jabbanb_widgets.forms.markup import static


class Browser(anywidget.AnyWidget):
    """Goes once into each top-level widget, where it shows as the full-screen button."""

    _esm = static("connection.js") + static("browser.js")
    _css = static("frame.css") + static("controls.css") + static("cards.css")

    def download(self, name: str, content: bytes) -> None:
        # Voilà serves no files but images, so the bytes travel through the widget.
        self.send({"name": name}, [content])
