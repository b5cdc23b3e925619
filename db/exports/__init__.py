"""Writing tables out: as CSV, as zip archives, and as a whole backup."""
