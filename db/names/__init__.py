"""Scientific names: their spellings, and the species and higher taxa that they belong to."""
