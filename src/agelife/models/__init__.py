"""The equations of the aging model: property = curve(ξ), with the equivalent age ξ = ∫ a(T) dt.

``curves``, ``spline`` and ``lifetimes`` hold the curves, and ``rate_laws`` holds the shift factors a(T).
``parameter_vectors`` says how their parameters are laid out in arrays. Nothing here fits anything to readings.
"""
