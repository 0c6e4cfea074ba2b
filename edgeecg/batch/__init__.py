"""Labelling files: one, or a cohort of them."""
