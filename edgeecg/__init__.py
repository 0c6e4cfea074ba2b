"""Heartbeat classifiers from paper to wearable."""
