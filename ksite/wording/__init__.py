"""Templates and the forms of numbers: how pages and entries are put into words."""
