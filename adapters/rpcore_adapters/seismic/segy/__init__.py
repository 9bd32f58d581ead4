"""The SEG-Y format: its headers and sample formats, reading and writing."""
