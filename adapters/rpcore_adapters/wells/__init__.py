"""Wells: importing them, deriving logs, calibrating, and the welly `Project`."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
