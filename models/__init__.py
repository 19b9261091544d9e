"""Reliability mathematics: arrays in, frozen results out."""
