"""The studio: crossplots, polygons and calibration by eye, in a browser."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
