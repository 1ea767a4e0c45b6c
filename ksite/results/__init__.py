"""What is known about a dataset, computed once, and the tables made from it."""
