"""The C library for microcontrollers: its sources, and the generator that binds them to a model."""
