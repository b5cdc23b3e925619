"""The published estimators: their catalogue, predictions, priors, and M at age or length."""
