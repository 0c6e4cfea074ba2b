"""EC57 beat-by-beat scoring, and the class metrics that papers report."""
