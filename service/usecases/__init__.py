"""What natmort can do. The API, the pages and the commands all call these."""
