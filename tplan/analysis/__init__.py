"""Figures worked out from a plan: numbers, no layout."""
