"""Refit models: fit them to records, resample them, judge them and predict from them.

Every resample (a bootstrap replicate, a fold, a record left out) is a row of weights on the
records, so one batched solver for each form of model serves them all.
"""
