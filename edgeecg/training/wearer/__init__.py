"""Tuning a trained network to one person."""
