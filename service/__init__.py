"""Use cases, and three thin faces on them: HTTP API, pages and command line."""
