"""A synthetic field, and the whole path from its files to a report."""

from typing import TYPE_CHECKING

from rpcore._lazy import lazy_exports

if TYPE_CHECKING:
    from rpcore_adapters.demo.running import Demo, run_demo

__all__ = ["Demo", "run_demo"]

__getattr__ = lazy_exports(__name__, running="Demo run_demo")
