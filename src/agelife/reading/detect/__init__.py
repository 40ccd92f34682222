"""Find the tables in a sheet, and propose a layout for each. What cannot be decided is asked."""
