"""Running a model on a signal: the model file, the stream of beats, `Monitor` and `classify`."""
