"""Reads JSON files as people save them, checks them against a schema and locates what is wrong."""
