"""Releases: naming a state, hashing it, and exporting it."""
