"""A server started by the real command, and fresh browser profiles opened on it."""

import nbformat

from benchmarks.browser import screen, serving


class Host:
    """A server, and the pages opened on it."""

    def __init__(self, name, browser, stack, folder, *arguments):
        self.name, self._browser, self._stack, self.screens = name, browser, stack, []
        cell = nbformat.v4.new_code_cell("from jabbanb_widgets import Workbench\nWorkbench()")
        kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
        nbformat.write(nbformat.v4.new_notebook(cells=[cell], metadata=kernel), folder / "a.ipynb")
        command = ["app" if name == "voila" else "lab", *arguments]
        self.server = stack.enter_context(serving(command, folder))

    def open(self, url=None):
        shown = self._stack.enter_context(screen(self._browser))
        self.screens.append(shown)
        if self.name == "voila":
            shown.page.goto(url or self.server.url())
        else:
            # With no path, `jabbanb lab` goes to its starter notebook.
            path = "notebooks/a.ipynb" if self.name == "notebook" else ""
            shown.run_notebook(url or self.server.url(path))
        return shown
