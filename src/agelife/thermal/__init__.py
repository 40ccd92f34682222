"""Find an activation energy from TGA or DSC runs at several heating rates.

``analysis.analyse`` is the entry point. It works in three stages:

1. ``files`` reads each file, with the help of ``exports`` (the makers' layouts) and ``columns`` (the headers).
2. ``runs`` measures each run. It chooses a heating ramp (``ramps``), finds the reaction in it (``reaction``, ``peaks``,
   ``smoothing``), and measures the heating rate (``heating_rates``).
3. ``energies`` fits the lines of Kissinger, Kissinger–Akahira–Sunose (KAS) and Flynn–Wall–Ozawa (FWO).

``checks`` and ``unit_checks`` add findings. docs/thermal-analysis.md describes the methods for users.
"""
