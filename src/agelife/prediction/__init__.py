"""The fitted model, and the predictions that follow from it.

``fitted_model`` holds the model in which every method ends. ``questions``, ``scope``, ``design``, ``scatter`` and
``life_findings`` define its parts, and do not import it. The other modules take a fitted model and predict with it.
"""
