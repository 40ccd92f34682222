"""Join the readings of one material and property into a series, with its start and its direction."""
