"""Fit curves and rate laws to readings, and put confidence bounds on what follows from them.

Start with ``pulls``, which reduces the readings to means, and ``problem``, which fits a curve and a law to them.
``starts`` sets a problem up, ``solver`` solves it, and ``bounds`` gives the confidence bounds.

Docstrings give the shape of an array by what lies along each of its axes:

pulls, ovens, readings
    The pulls, ovens or readings of one series. A pull is the specimens taken from one oven at one time.
parameters
    A whole parameter vector: the curve's parameters, and then the rate law's.
free
    Only those parameters that are fitted. The others are held at a value.
fits
    The members of a batch of fits that are solved together. ``solver`` explains why there are batches.
questions
    The results that are asked for at once, such as the lives at several temperatures.
``...``
    Any leading axes, which are passed through.
"""
