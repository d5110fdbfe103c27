"""Solve the pricing subproblems: each commodity's cheapest itinerary at given prices."""
