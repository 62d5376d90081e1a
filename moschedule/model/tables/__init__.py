"""A problem as the user writes it: each setting and column declared once, and their values."""
