"""ln M from known traits, with partial pooling over order, family, genus and species."""
