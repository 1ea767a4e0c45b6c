"""What the reports would have been without gaps, batches, backlogs and holidays."""
