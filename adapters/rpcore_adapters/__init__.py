"""Where rpcore meets files, wells, OpendTect, figures and the command line."""
