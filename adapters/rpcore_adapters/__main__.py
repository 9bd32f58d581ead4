"""`python -m rpcore_adapters`, for where the `rpcore` script is not on the path."""

from rpcore_adapters.cli import main

main()
