"""Recipes from outside the package: a user's file or `Recipe`, its checks, and what a run keeps of it."""
