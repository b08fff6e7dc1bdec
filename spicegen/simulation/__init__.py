"""Simulator adapters, the worker process that runs them, and the cross-check."""
