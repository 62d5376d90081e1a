"""Fills an HTML template into one file that needs no network."""

from collections.abc import Iterable
from functools import cache, partial
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs

_ASSETS = Path(__file__).parent / "assets"
# These scripts make a run's page, in this order, after `drawing.js`.
PAGE_SCRIPTS = (
    *("unpacking", "source", "state", "wording", "labels", "jobs", "choice", "axis", "rows"),
    *("gantt", "supply", "summary", "schedule", "changes", "parts", "front", "table", "wishes"),
    *("printing", "main"),
)


def render(template: str, data: Any, **context: Any) -> str:
    """`data` reaches the page's script as JSON, in which `</script>` is harmless."""
    from plotly.io.json import to_json_plotly  # The workbench serves its page before this loads.

    return environment().get_template(template).render(data=Markup(to_json_plotly(data)), **context)


def joined_scripts(names: Iterable[str], folder: Path = _ASSETS) -> Markup:
    return Markup("\n".join(_asset((folder,), f"{name}.js") for name in names))


@cache
def environment(*more_folders: Path) -> Environment:
    """Return the templates of the report, with those of a page that extends it."""
    folders = (_ASSETS, *more_folders)
    templates = Environment(
        loader=FileSystemLoader(folders),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals["asset"] = partial(_asset, folders)
    templates.globals["plotly"] = lambda: Markup(get_plotlyjs())
    templates.globals["page_scripts"] = partial(joined_scripts, PAGE_SCRIPTS)
    return templates


def _asset(folders: Iterable[Path], name: str) -> Markup:
    path = next(folder / name for folder in folders if (folder / name).exists())
    return Markup(path.read_text(encoding="utf-8"))
