"""OpendTect's cubes: its own CBVS format, and its links to SEG-Y files. They are only read."""
