"""Odagaki (2020, 2021): SIQR, wavy curves and curve types."""
