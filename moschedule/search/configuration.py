"""Solve settings from a configuration file, whose values are all text at first."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from moschedule.files.pairs import parse_limits, parse_share
from moschedule.files.tables.documents import read_document
from moschedule.files.tables.findings import Findings
from moschedule.files.tables.grid import as_text, is_blank, key_of
from moschedule.files.tables.rows import parse_flag
from moschedule.files.versions import refuse_newer
from moschedule.model.errors import Finding, InputError, unknown
from moschedule.search.settings import Settings, settings_from

FORMAT = 1


def read_configuration(path: Path, findings: Findings) -> dict[str, tuple[Any, Finding]]:
    """The file's entries, as `entries_of` gives them, after checking its format."""
    entries = entries_of(read_document(path, findings.warnings), Finding("", str(path)), findings)
    value, place = entries.pop("format", (None, Finding("")))
    refuse_newer(value, FORMAT, place)
    return entries


def entries_of(values: Any, place: Finding, findings: Findings) -> dict[str, tuple[Any, Finding]]:
    """By key, without regard to case or spaces: each value that is not blank, with its place."""
    entries: dict[str, tuple[Any, Finding]] = {}
    for title, (value, at) in named_entries(values, place, findings).items():
        if key_of(title) in entries:
            findings.error(replace(at, message=f"'{key_of(title)}' is given twice"))
        elif not is_blank(value):
            entries[key_of(title)] = value, at
    return entries


def named_entries(
    values: Any, place: Finding, findings: Findings
) -> dict[str, tuple[Any, Finding]]:
    """The entries of a mapping whose keys are the user's own names."""
    if values is not None and not isinstance(values, Mapping):
        findings.error(replace(place, message="expected 'name: value' pairs here"))
        return {}
    lines = getattr(values, "lines", {})
    return {
        name: (value, replace(place, line=lines.get(name, place.line)))
        for name, value in (values or {}).items()
    }


def typed_settings(
    entries: Mapping[str, tuple[Any, Finding]], findings: Findings, also_known: tuple[str, ...] = ()
) -> dict[str, Any]:
    """The keywords for `solve`. Each is checked alone, so that a fault can name its line."""
    settings = {}
    for key, (cell, place) in entries.items():
        try:
            if key not in Settings.model_fields:
                raise InputError(unknown("setting", key, [*Settings.model_fields, *also_known]))
            settings[key] = getattr(settings_from({key: _typed(key, cell)}), key)
        except InputError as error:
            findings.error(replace(place, message=str(error)))
        except ValueError as error:
            findings.error(replace(place, message=f"{key}: {error}"))
    if {"seconds", "generations"} <= set(settings):
        findings.error(
            replace(entries["seconds"][1], message="give seconds or generations, not both")
        )
    return settings


def overridden(settings: Mapping[str, Any], by: Mapping[str, Any]) -> dict[str, Any]:
    """One kind of effort displaces the other, and limits add up."""
    effort = ("seconds", "generations")
    kept = {
        key: value for key, value in settings.items() if key not in effort or not by.keys() & effort
    }
    return {**kept, **by, "limits": {**settings.get("limits", {}), **by.get("limits", {})}}


def _typed(key: str, cell: Any) -> Any:
    if key == "limits":
        return parse_limits(cell)
    if key == "objectives":
        return [key_of(name) for name in cell] if isinstance(cell, list) else as_text(cell).lower()
    if key == "algorithm":
        return cell
    if Settings.model_fields[key].annotation is bool:
        return parse_flag(cell)
    text = as_text(cell)
    return int(text) if text.isdecimal() and len(text) < 40 else parse_share(cell)
