"""Gathers faults, so that the user gets them all at once."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from moschedule.model.errors import Finding, InputError

_MOST_ERRORS = 100


class TooManyErrors(InputError):
    """Ends reading: the rest would only bury the first faults."""


@dataclass
class Findings:
    errors: list[Finding] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)

    def error(self, finding: Finding) -> None:
        self.errors.append(finding)
        if len(self.errors) >= _MOST_ERRORS:
            raise TooManyErrors([*self.errors, Finding("there may be more; mend these first")])

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Notes an InputError, such as one unreadable file, and carries on after the block."""
        try:
            yield
        except TooManyErrors:
            raise
        except InputError as error:
            for finding in error.findings:
                self.error(finding)

    def raise_errors(self) -> None:
        if self.errors:
            raise InputError(self.errors)
