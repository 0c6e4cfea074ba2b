"""Finding the beats: candidates, the evidence for each, the gate that decides, and signal quality."""
