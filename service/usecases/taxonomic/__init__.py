"""The taxonomic model on the database: what it learns from, and how well it does."""
