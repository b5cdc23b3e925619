"""The flat record: how it is derived, flagged and judged, and how it is filtered and read."""
