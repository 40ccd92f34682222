"""Cells, the solver, likelihoods and bounds."""
