"""The publishers that ksite knows."""
