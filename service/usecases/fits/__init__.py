"""Refitting models to a selection of records, and judging, saving and reproducing the fits."""
