"""`files.configuration`, tied to the search's settings."""

from collections.abc import Mapping
from typing import Any

from moschedule.files import configuration
from moschedule.files.configuration import Entry, Schema, overridden, read_configuration
from moschedule.files.tables.findings import Findings
from moschedule.search.settings import Settings, settings_from

__all__ = ["overridden", "read_configuration", "typed_settings"]


def typed_settings(entries: Mapping[str, Entry], findings: Findings) -> dict[str, Any]:
    schema = Schema(Settings.model_fields, settings_from)
    return configuration.typed_settings(entries, schema, findings)
