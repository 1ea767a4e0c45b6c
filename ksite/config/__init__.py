"""The typed settings of ksite.toml."""
