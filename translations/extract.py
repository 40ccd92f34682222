"""Collect every marked message in agelife.pot, the template from which a translation starts.

``python translations/extract.py`` rewrites the file. With ``--check`` it only says whether the file is current.
"""

import argparse
import io
import sys
from datetime import UTC, datetime
from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.extract import DEFAULT_KEYWORDS, extract_from_dir
from babel.messages.pofile import write_po

ROOT = Path(__file__).parent.parent
TEMPLATE = ROOT / "translations/agelife.pot"

_SOURCE_FOLDERS = ("src/agelife", "workflow/scripts")
_EXTRACTORS = [("**.py", "python"), ("**.html", "jinja2")]
# Jinja would pass over a template that it cannot parse, unless it is told not to be silent.
_OPTIONS = {"**.html": {"trimmed": "true", "newstyle_gettext": "true", "silent": "false"}}
# The first argument of key() describes a key of a study, and --help shows it.
_KEYWORDS = {**DEFAULT_KEYWORDS, "key": None}
# A fixed date, and file names without line numbers, keep the template the same until a message changes.
_CREATED = datetime(2026, 1, 1, tzinfo=UTC)


def collect_messages() -> Catalog:
    """Return the messages that the code and the report's templates mark for translation."""
    catalog = Catalog(project="agelife", header_comment="# The messages of agelife.", creation_date=_CREATED)
    for folder in _SOURCE_FOLDERS:
        found = extract_from_dir(ROOT / folder, _EXTRACTORS, _OPTIONS, _KEYWORDS, comment_tags=("Translators:",))
        for file, _line, text, comments, context in found:
            location = (f"{folder}/{Path(file).as_posix()}", 0)
            message = catalog.add(text, locations=[location], auto_comments=comments, context=context)
            if file.endswith(".py"):
                # Python code fills in {names}. Babel would take the "% o" of "70 % of" for a placeholder too.
                message.flags.discard("python-format")
    return catalog


def template_text() -> str:
    """Return what agelife.pot should hold."""
    file = io.BytesIO()
    write_po(file, collect_messages(), width=120, include_lineno=False)
    lines = file.getvalue().decode("utf-8").splitlines(keepends=True)
    return "".join(line for line in lines if not line.startswith('"Generated-By:'))


def main() -> None:
    """Rewrite the template, or check it."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="Exit with 1 if the template is out of date.")
    if not parser.parse_args().check:
        TEMPLATE.write_text(template_text(), encoding="utf-8", newline="\n")
    elif TEMPLATE.read_text(encoding="utf-8") != template_text():
        sys.exit("translations/agelife.pot is out of date. Run: make messages")


if __name__ == "__main__":
    main()
