"""Numerics only: published formulas, fitting, resampling and priors."""
