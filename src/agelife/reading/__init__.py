"""Read aging tables and temperature records as people keep them.

``detect`` proposes where the numbers are. ``layout`` is that proposal as plain data, which a user can state instead.
``apply`` turns cells and a layout into readings, and ``series`` joins the readings of one material and property.
"""
