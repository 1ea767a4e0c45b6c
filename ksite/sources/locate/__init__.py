"""From a request to files: inputs, plans and locations."""
