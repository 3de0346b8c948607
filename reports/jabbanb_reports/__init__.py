"""Working papers and slides from a session, as parameterised Quarto documents.

Names are imported on first use, so that `jabbanb --help` does not wait for Altair to load.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
