"""Bayesian surplus production stock assessment.

Names are imported on first use, so that reading a file does not wait for JAX or Altair to load.
"""

import lazy_loader

__version__ = "0.1.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
