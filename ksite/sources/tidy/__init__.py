"""From a table and a Layout to counts. Nothing here guesses: what does not fit is reported."""
