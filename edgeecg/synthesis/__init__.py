"""Altered and made-up signals to train on."""
