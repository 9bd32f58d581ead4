"""OpendTect: scripts and attribute sets for its External Attribute plugin.

Every script that `install` has ever written calls `serve`, so that name and its arguments stay.
"""

from typing import TYPE_CHECKING

from rpcore._lazy import lazy_exports

if TYPE_CHECKING:
    from rpcore_adapters.opendtect.installing import Installation, install
    from rpcore_adapters.opendtect.serving import serve

__all__ = ["Installation", "install", "serve"]

__getattr__ = lazy_exports(__name__, installing="Installation install", serving="serve")
