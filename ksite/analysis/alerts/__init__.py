"""When alerts and early warnings start and end."""
