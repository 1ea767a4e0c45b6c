"""What is news: the difference between today's results and what subscribers were told."""
