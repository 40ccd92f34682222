"""Bytes to cells, for every reader."""
