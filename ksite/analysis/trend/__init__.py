"""Which way each region is going: one formula, and the labels that follow from it."""
