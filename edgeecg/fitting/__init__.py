"""Fitting one Keras network to beats, and running it on them. It knows nothing of splits or runs."""
