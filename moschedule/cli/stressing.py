"""The command `stress`."""


def stress() -> None:
    """Play a plan out under delays."""
    raise NotImplementedError
