"""The Workbench and its panels.

Names are imported on first use, so that the `jabbanb` command does not wait for ipywidgets.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
