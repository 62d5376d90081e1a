"""Fills an HTML template into one file that needs no network."""

from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

_ASSETS = Path(__file__).parent / "assets"


def render(template: str, data: Any, **context: Any) -> str:
    """`data` reaches the page's script as JSON, in which `</script>` is harmless."""
    return (
        _environment().get_template(template).render(data=Markup(to_json_plotly(data)), **context)
    )


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(_ASSETS),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["asset"] = lambda name: Markup((_ASSETS / name).read_text(encoding="utf-8"))
    environment.globals["plotly"] = lambda: Markup(get_plotlyjs())
    return environment
