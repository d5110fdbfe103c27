"""Assign spectrum to lightpaths (*colouring*), and reroute those that find none."""
