"""Signal processing. Every stage is causal, and gives the same output however its input is chunked."""
