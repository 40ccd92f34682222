"""What a step's script runs: the modules and libraries that its imports reach, and the data files beside them.

Every run asks this, even one with nothing to do, so imports are found by a pattern and not by parsing, which is ten
times slower. A test holds the two against each other.
"""

import hashlib
import re
import sys
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from agelife.pipeline.locations import PACKAGE, SCRIPTS

_IMPORT = re.compile(r"\n *(?:from ([\w.]+) import (\([^)]*\)|.*)|import ([\w.]+))")
_FOR_TYPES_ONLY = re.compile(r"\nif TYPE_CHECKING:(?:\n .*|\n(?=\n))*")
_DISTRIBUTIONS = {"yaml": "pyyaml", "dateutil": "python-dateutil"}


@cache
def _package_files() -> list[Path]:
    tops = (top for top in PACKAGE.iterdir() if top.name not in ("_bundled", "__pycache__"))
    found = (path for top in tops for path in (top.rglob("*") if top.is_dir() else [top]))
    return [path for path in found if path.suffix != ".pyc" and path.name[0] != "." and path.is_file()]


@cache
def _modules() -> dict[str, Path]:
    paths = (path for path in _package_files() if path.suffix == ".py")
    return {".".join(p.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): p for p in paths}


@cache
def imports_of(path: Path) -> frozenset[str]:
    """All that the file may import as it runs, with the packages on the way. Some names are not those of modules."""
    text, names = _FOR_TYPES_ONLY.sub("", "\n" + path.read_text("utf-8")), set()
    for package, members, module in _IMPORT.findall(text):
        parts = (package or module).split(".")
        names |= {".".join(parts[: end + 1]) for end in range(len(parts))}
        names |= {f"{package}.{member}" for member in re.findall(r"\w+", members)}
    if path.parent != PACKAGE and ("import_module(" in text or '.py"' in text):
        # A neighbour may be run by its file's name, and a name that is made up at run time could be that of any.
        neighbours = {name: other for name, other in _modules().items() if other.parent == path.parent}
        names |= {name for name, other in neighbours.items() if "import_module(" in text or f'"{other.name}"' in text}
    return frozenset(names)


@cache
def _sources(step: str) -> set[Path]:
    reached, waiting = set(), {SCRIPTS / f"{step}.py"}
    while waiting:
        reached.add(path := waiting.pop())
        waiting |= {_modules()[name] for name in imports_of(path) & _modules().keys()} - reached
    return reached


@cache
def _data_files() -> dict[Path, Path]:
    """Each data file, with the ``__init__.py`` of the nearest package above it, which is taken to read it."""
    packages = {path.parent: path for path in _modules().values() if path.name == "__init__.py"}
    data = (path for path in _package_files() if path.suffix != ".py")
    return {path: next(packages[folder] for folder in path.parents if folder in packages) for path in data}


def code_files(step: str) -> list[Path]:
    return sorted(_sources(step) | {path for path, owner in _data_files().items() if owner in _sources(step)}, key=str)


def libraries(step: str) -> list[str]:
    names = {name for path in _sources(step) for name in imports_of(path) if "." not in name}
    return sorted(_DISTRIBUTIONS.get(name, name) for name in names - sys.stdlib_module_names - {PACKAGE.name})


@cache
def _version(library: str) -> str:
    try:
        return version(library)
    except PackageNotFoundError:
        return "absent"


@cache
def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


@cache
def code_hash(step: str) -> str:
    parts = [*map(_digest, code_files(step)), *map(_version, libraries(step))]
    return hashlib.sha256(" ".join(parts).encode()).hexdigest()
