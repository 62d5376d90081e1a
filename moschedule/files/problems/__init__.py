"""From settings and tables to a checked `Problem`, and back."""
