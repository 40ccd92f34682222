"""The methods of life prediction, each as a recipe of three stages over the curves and rate laws.

``recipe`` describes the three stages, and ``stages`` runs them. Each method has a module of its own, whose docstring
gives its equations and its source. In the equations, lg is the logarithm to base 10 and T is in kelvin.
"""
