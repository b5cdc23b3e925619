"""Plots drawn on the server as SVG. They are styled by attributes, so a download stands alone."""
