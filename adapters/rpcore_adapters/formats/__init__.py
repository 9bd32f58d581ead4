"""Readers for text, tables, horizons and wavelets. Logs, tops and surveys are read by `wells`."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
