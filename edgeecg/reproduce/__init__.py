"""Each paper's experiments, run here, with its figures beside ours. Needs the `train` extra."""
