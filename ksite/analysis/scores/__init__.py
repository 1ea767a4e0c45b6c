"""The track record: labels and rules made without hindsight, against what followed."""
