from .server import Studio as Studio
