"""Importers: each turns a file into a batch of validated rows. `formats.py` lists them."""
