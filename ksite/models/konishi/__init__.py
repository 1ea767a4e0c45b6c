"""Konishi (2021): R0, mortality, SIR waves, and the patterns that regions share."""
