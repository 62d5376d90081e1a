"""Schedules from MS Project and Primavera P6: in as problems, and out again with a plan.

Each format has a folder that reads it into a `Schedule` and patches it with `Move`s. The rest
knows no format: `conversion/` turns a schedule into a problem, and `moves.py` a plan into moves.
"""
