"""Pruning, quantisation, and conversion to `.tflite`. Needs the `train` extra."""
