"""Choosing from a front, and measuring one. The page repeats `rules.py` in choice.js."""
