"""AVO on recorded seismic: its intercept-gradient crossplot, and the χ that suits it."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
