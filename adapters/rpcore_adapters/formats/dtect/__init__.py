"""The files of an OpendTect survey, which all begin with the word dTect. They are only read."""
