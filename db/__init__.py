"""The versioned store: schema, filters, curation, releases and importers."""
