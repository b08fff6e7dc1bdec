"""Wiring, shading, and the reference solver for both."""
