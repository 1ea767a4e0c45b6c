"""Nakano and Ikeda (2020): the K value."""
