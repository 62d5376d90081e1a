"""The commands `import` and `export`."""


def import_() -> None:
    """Turn a schedule from MS Project or Primavera P6 into a problem."""
    raise NotImplementedError


def export() -> None:
    """Write a plan into a copy of the schedule that it came from."""
    raise NotImplementedError
