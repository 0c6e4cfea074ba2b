"""What `synthesis`, `models` and `balance` build on: `Recipe`, `BeatSet` and the Keras import."""
