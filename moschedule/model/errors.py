"""The two ways a request can fail, and how a message names its place."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches


@dataclass(frozen=True)
class Finding:
    """One fault or doubt about the input, with as much of its place as is known."""

    message: str
    file: str | None = None
    sheet: str | None = None
    table: str | None = None  # a table inside a YAML or JSON file, or a DataFrame
    row: int | None = None
    line: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        labels = ("sheet", "table", "row", "line", "column")
        place = [self.file] if self.file else []
        place += [f"{label} {getattr(self, label)}" for label in labels if getattr(self, label)]
        return f"{', '.join(place)}: {self.message}" if place else self.message


class InputError(ValueError):
    """The input cannot be used. `findings` lists every fault found."""

    def __init__(self, findings: str | Finding | Iterable[Finding]) -> None:
        if isinstance(findings, str):
            findings = Finding(findings)
        self.findings = (findings,) if isinstance(findings, Finding) else tuple(findings)
        super().__init__(self.findings)

    def __str__(self) -> str:
        return "\n".join(map(str, self.findings))


class NoPlanError(RuntimeError):
    """No plan meets the rules and limits. The message says what is in the way."""


def nearest(name: str, known: Iterable[str]) -> str | None:
    """The known name that `name` is most likely a misspelling of."""
    by_folded = {option.casefold(): option for option in known}
    if len(by_folded) > 3000:  # comparing with each would hold up the message
        return by_folded.get(name.casefold())
    matches = get_close_matches(name.casefold(), by_folded, n=1)
    return by_folded[matches[0]] if matches else None


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """A message for an unknown name, with the nearest known one or else the first few."""
    options = list(known)
    if guess := nearest(name, options):
        return f"unknown {kind} '{name}'; did you mean '{guess}'?"
    shown = (f"'{option}'" if "," in option else option for option in options)
    return f"unknown {kind} '{name}'" + (f"; known: {listed(shown, 12)}" if options else "")


def listed(names: Iterable[str], most: int = 6) -> str:
    """Names for a sentence, cut short when there are many."""
    names = list(names)
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest
