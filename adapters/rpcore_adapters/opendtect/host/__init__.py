"""The protocol of OpendTect, the host. Every script loads this package, so it must stay light."""
