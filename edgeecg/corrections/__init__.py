"""Corrections that a person makes to labels: what they change, and where they are kept."""
