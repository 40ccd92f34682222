"""Fill in the HTML templates.

Everything that a template prints is escaped, unless it is marked as our own markup. A template marks its text for
translation with ``_("...")`` or ``{% trans %}``, and the values that go into such a text are escaped too. Inside
``_("...")`` a placeholder is ``%(name)s``, so a percent sign is written ``%%``.
"""

from pathlib import Path
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from agelife import translation, wording
from agelife.report import audit_tables, data_tables, labels, life_tables


def data_url(text: str, media_type: str) -> str:
    """Return a link's target that holds the file itself, so that saving it needs neither a network nor JavaScript."""
    return f"data:{media_type};charset=utf-8,{quote(text, safe=' =:/;,()+*@')}"


def thousands(count: int) -> str:
    """Write a count with thousands separators."""
    return f"{count:,}"


# A template calls each of these by its name, as in ``days|duration``.
_FILTERS = (
    data_url,
    thousands,
    wording.capital,
    wording.celsius,
    wording.duration,
    wording.error_factor,
    wording.failed_percent,
    wording.listed,
    wording.number,
    labels.audit_verdict_label,
    labels.curve_label,
    labels.rate_law_label,
    labels.severity_label,
    labels.tally_label,
    labels.verdict_label,
)


def _environment() -> Environment:
    """Return the Jinja environment, with our filters, the modules that prepare tables, and the translation."""
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        extensions=["jinja2.ext.i18n"],
        autoescape=True,
        undefined=StrictUndefined,
        # trim_blocks stays off, since it would join two marked sentences with no space between them.
        lstrip_blocks=True,
        optimized=False,  # a template is rendered once, so compiling is most of its time
    )
    # A marked text may run over several lines. translations/extract.py has the same setting.
    environment.policies["ext.i18n.trimmed"] = True
    environment.install_gettext_callables(  # type: ignore[attr-defined]
        translation._, translation.ngettext, newstyle=True, pgettext=translation.pgettext
    )
    environment.filters.update({function.__name__: function for function in _FILTERS})
    environment.globals.update(audit_tables=audit_tables, data_tables=data_tables, life_tables=life_tables)
    return environment


def render(template: str, **context: Any) -> str:
    """Return the HTML of the template with this file name. ``context`` has the variables that it uses."""
    return _environment().get_template(template).render(**context)
