from .host.serving import serve as serve
from .menu.installing import Installation as Installation
from .menu.installing import install as install
