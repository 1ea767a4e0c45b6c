"""The operator's changes to counts: corrections, populations and hiding small counts."""
