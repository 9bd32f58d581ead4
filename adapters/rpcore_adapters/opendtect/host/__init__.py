"""The host's protocol. Every script loads this package, so it stays light."""
