"""The mathematical forms that refit models are declared with, each with its batched solver."""
