"""Calibrated rock-physics attributes: the physics, the declarations and the registry.

The names here are what a plugin or a script on plain arrays needs. Wells, SEG-Y and figures are
in `rpcore_adapters`, and the store is in `rpcore_db`.
"""

import lazy_loader

__version__ = "0.2.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
