"""Statistical tests of a series that end in a finding."""
