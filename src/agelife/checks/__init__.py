"""Statistical tests of a series and its fits, whose results are reported as findings."""
