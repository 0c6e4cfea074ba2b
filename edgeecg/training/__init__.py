"""Recipes, protocols, fitting and runs. Needs the `train` extra."""
