"""Mnemonics by role, the most trusted first."""

ALIASES: dict[str, tuple[str, ...]] = {}
