"""The validated types that every later step trusts."""
