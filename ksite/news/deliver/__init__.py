"""Notifications by mail and chat."""
