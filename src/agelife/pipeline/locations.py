"""Where the package, the workflow and the examples are."""

from pathlib import Path

PACKAGE = Path(__file__).parent.parent
_CHECKOUT = PACKAGE.parent.parent
_IS_CHECKOUT = PACKAGE.parent.name == "src" and (_CHECKOUT / "workflow").is_dir()

# The folder that holds workflow/, config/ and the examples' tables. A wheel carries a copy of them. So does an editable
# install, but that copy is as old as the install, so the checkout is used instead.
BUNDLE = _CHECKOUT if _IS_CHECKOUT else PACKAGE / "_bundled"
WORKFLOW = BUNDLE / "workflow"
SCRIPTS = WORKFLOW / "scripts"
