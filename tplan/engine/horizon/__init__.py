"""Plan several years together."""
