"""Screen anomalies: compare bodies with their background, and flat spots with the structure."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
