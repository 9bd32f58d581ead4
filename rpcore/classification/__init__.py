"""Classes on a crossplot: polygons, probabilities, and how well they match labels."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
