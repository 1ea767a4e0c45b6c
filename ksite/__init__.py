"""A static site generator for epidemic monitoring."""
