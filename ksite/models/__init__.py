"""The papers' models, as pure functions: no file, network, clock or template."""
