"""Fills in the files of the `templates` folder."""

from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined, select_autoescape

_TEMPLATES = Environment(
    loader=PackageLoader("lamafd._flows"),
    autoescape=select_autoescape(["html.j2"]),
    undefined=StrictUndefined,
    trim_blocks=True,
    keep_trailing_newline=True,
)


def render(name: str, /, **values: object) -> str:
    return _TEMPLATES.get_template(f"{name}.j2").render(values)


def write_rendered(path: Path, template: str | None = None, /, **values: object) -> None:
    """Writes `path` from this template, or from the one of the same name."""
    path.write_text(render(template or path.name, **values), encoding="utf-8", newline="\n")
