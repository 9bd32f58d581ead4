"""The store: wells, calibrations and polygon sets, in a SQLite file or on PostgreSQL."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
