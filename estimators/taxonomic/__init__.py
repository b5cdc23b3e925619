"""ln M from known traits, with partial pooling over order, family, genus and species."""

TAXONOMIC = "taxonomic"  # its id, as an estimator and as a refit model
