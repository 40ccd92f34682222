"""The layout of a table as plain data: blocks of cell ranges."""
