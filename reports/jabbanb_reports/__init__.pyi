# The public names. Editors read this file, and so does __init__.py, to import each on first use.
from .errors import PaperWarning as PaperWarning
from .errors import RenderError as RenderError
from .exporting import Exported as Exported
from .exporting import export as export
from .exporting import render as render
from .paper import Paper as Paper
from .refreshing import Refreshed as Refreshed
from .refreshing import refresh as refresh
