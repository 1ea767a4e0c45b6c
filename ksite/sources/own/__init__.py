"""A user's own table, whose layout has to be worked out from its content."""
