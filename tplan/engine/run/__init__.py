"""Share the time limit and the worker processes among the designs."""
