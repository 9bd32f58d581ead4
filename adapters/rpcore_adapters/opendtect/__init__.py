"""OpendTect: reading its surveys, and scripts and sets for its External Attribute plugin.

Every script that `install` has ever written calls `serve`, so that name and its arguments stay.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
