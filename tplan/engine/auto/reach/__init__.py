"""Decide which routes a mode can cross, and find the cheapest of them."""
