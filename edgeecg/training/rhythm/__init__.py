"""Training the rhythm network, which reads every beat in the light of those before it."""
