"""What to test: a schedule before there are any readings, and the further test that would settle a verdict."""
