"""The command `prove`."""


def prove() -> None:
    """Bound the cost of any plan that is as good as the chosen one."""
    raise NotImplementedError
