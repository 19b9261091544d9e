"""Bugs to monthly counts, and the stage that writes a source's tables."""
