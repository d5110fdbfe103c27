"""State one design as an optimisation problem, and translate its solutions back."""
