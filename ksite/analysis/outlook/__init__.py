"""The next four weeks, and how such forecasts have scored."""
