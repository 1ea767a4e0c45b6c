"""Downloads, and the cache of last good copies."""
