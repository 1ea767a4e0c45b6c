"""From sources and users' files to validated datasets. `load.load_datasets` is the way in."""
