"""What to test: a schedule before any data, and the further test that would settle a verdict."""
