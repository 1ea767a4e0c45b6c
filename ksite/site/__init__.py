"""Pages, charts, downloads and Atom feeds, from results. Nothing here calculates."""
