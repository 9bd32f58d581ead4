"""Run the command line as `python -m rpcore_adapters`, if `rpcore` is not on the path."""

from rpcore_adapters.cli import main

main()
