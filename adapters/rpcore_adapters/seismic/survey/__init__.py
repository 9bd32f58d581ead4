"""Looking at a survey: sections, slices and horizon maps."""
