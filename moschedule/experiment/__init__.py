"""Grids of runs from one configuration file: running them, and comparing what they found."""
