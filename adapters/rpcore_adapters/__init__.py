"""The adapters that connect rpcore to files, wells, OpendTect, figures and the command line."""
