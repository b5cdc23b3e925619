"""The report on a stock's M, for an assessment document."""
