"""Where the package, the workflow and the examples are."""

from pathlib import Path

PACKAGE = Path(__file__).parent.parent
_CHECKOUT = PACKAGE.parent.parent
# An editable install has a bundled copy too, but it is as old as the install.
BUNDLE = _CHECKOUT if PACKAGE.parent.name == "src" and (_CHECKOUT / "workflow").is_dir() else PACKAGE / "_bundled"
WORKFLOW = BUNDLE / "workflow"
SCRIPTS = WORKFLOW / "scripts"
