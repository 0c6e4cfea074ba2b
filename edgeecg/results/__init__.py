"""Labelled beats and what they add up to. Plain NumPy, so that any package may import it."""
