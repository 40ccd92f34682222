"""Turn cells and a layout into readings. Nothing here guesses where a number is or what it means."""
