"""Judges plain traffic on whole arrays, so that the model need only step through the rest."""
