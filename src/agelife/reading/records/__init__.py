"""The parts of reading a record of temperatures. ``reading.exposure`` joins them."""
