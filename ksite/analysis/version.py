"""The version of the rules that subscribers hear from.

Raise it with any change that can move an alert, an early warning, an unusual report or a level on
the same data and settings. An open alert that the new rules lack then lasts until its rise ends.
tests/analysis/test_version.py fails until it is raised.
"""

RULE_VERSION = 2
