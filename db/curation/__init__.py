"""Changes that people make: their rules, and the queue in which they are reviewed."""
