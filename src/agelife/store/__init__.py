"""The files in which each step of the workflow passes its results to the next."""
