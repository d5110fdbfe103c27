"""Explain why a design has no plan, in the spec's own names."""
