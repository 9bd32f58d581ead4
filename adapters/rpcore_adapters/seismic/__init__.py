"""Seismic: volumes, attributes on them and on arrays, and their tie to wells."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
