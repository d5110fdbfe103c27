"""Plans translucent optical networks."""
