"""A module for each kind of page, with the files beside it."""
