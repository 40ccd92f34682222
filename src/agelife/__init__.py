"""Predict the life of rubber and other polymers from oven-aging tests.

The public interface is what ``__all__`` lists. Names load on first use, so importing the package is cheap.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from agelife.errors import InputError

if TYPE_CHECKING:
    from agelife.api import fit
    from agelife.reading.table import read_table

__version__ = "0.4.0"
__all__ = ["InputError", "fit", "read_table"]

_HOMES = {"fit": "agelife.api", "read_table": "agelife.reading.table"}


def __getattr__(name: str) -> object:
    """Import ``fit`` or ``read_table`` when it is first used."""
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    raise AttributeError(f"module 'agelife' has no attribute {name!r}")
