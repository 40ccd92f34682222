"""The template environment. Everything that a template prints is escaped unless it is marked as our own markup."""

from pathlib import Path
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from agelife import wording

_WORDING = ("number", "duration", "celsius", "percent", "failed_percent", "error_factor", "listed", "capital")


def data_url(text: str, media_type: str) -> str:
    """A link's target that holds the file itself, so that saving it needs neither a network nor JavaScript."""
    return f"data:{media_type};charset=utf-8,{quote(text, safe=' =:/;,()+*@')}"


def render(template: str, **context: Any) -> str:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        optimized=False,  # a template is rendered once, so compiling is most of its time
    )
    environment.filters.update({name: getattr(wording, name) for name in _WORDING})
    environment.filters.update(counted=wording.count, data_url=data_url)
    environment.filters["first"] = lambda items: next(iter(items), None)
    return environment.get_template(template).render(**context)
