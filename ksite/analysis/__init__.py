"""Growth, peaks, alerts and scores for all regions at once. No file, network or clock."""
