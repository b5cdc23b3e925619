"""The bundled compilations and their loader."""
