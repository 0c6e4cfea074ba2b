"""What the training half builds on: `Recipe`, `BeatSet` and its cache, and the Keras import."""
