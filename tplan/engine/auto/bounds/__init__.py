"""Compute lower bounds, up to a proof of optimality."""
