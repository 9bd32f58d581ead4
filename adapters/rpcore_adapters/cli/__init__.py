"""The `rpcore` command. It holds no logic: each command is a call or two of the Python API."""

from rpcore_adapters.cli.main import main

__all__ = ["main"]
