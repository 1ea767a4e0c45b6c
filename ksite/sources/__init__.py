"""From sources and users' files to validated datasets. `gather.gather` is the way in."""
