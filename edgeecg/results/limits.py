"""The default limits of the heart rate. They stand alone so that `--help` need not load NumPy."""

# A rate under the first, or over the second, is a finding. Users can set both.
SLOW_BPM, FAST_BPM = 45.0, 130.0
