"""Find the code that a step runs, so that a change of that code reruns the step.

It is the step's script, the modules and libraries that its imports reach, and the data files beside those modules.

Every run asks for this, even one with nothing to do. So imports are found by a regular expression, and not by parsing,
which is ten times slower. A test checks that both ways find the same.
"""

import hashlib
import re
import sys
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import agelife
from agelife.pipeline.locations import PACKAGE, SCRIPTS

# Its groups are the package and the members of a statement with "from", and the module of one without.
_IMPORT = re.compile(r"\n *(?:from ([\w.]+) import (\([^)]*\)|.*)|import ([\w.]+))")
_TYPE_CHECKING_BLOCK = re.compile(r"\nif TYPE_CHECKING:(?:\n .*|\n(?=\n))*")
# Libraries that are installed under another name than they are imported by.
_DISTRIBUTION_NAMES = {"yaml": "pyyaml", "dateutil": "python-dateutil"}


@cache
def code_hash(step: str) -> str:
    """Return one SHA-256 hash of a step's code files. It is the same wherever they are installed."""
    digests = sorted(_file_digest(path) for path in code_files(step))
    return hashlib.sha256(" ".join(digests).encode()).hexdigest()


@cache
def versions(step: str) -> dict[str, str]:
    """Return the versions of agelife and of the libraries that a step uses, by name."""
    return {"agelife": agelife.__version__} | {library: _installed_version(library) for library in libraries(step)}


def code_files(step: str) -> list[Path]:
    """Return a step's script, the modules of agelife that it loads, and their data files, such as templates."""
    sources = _source_files(step)
    data_files = {path for path, package in _data_files().items() if package in sources}
    return sorted(sources | data_files, key=str)


def libraries(step: str) -> list[str]:
    """Return the names of the installed libraries that a step's code imports, without Python's own."""
    imported: set[str] = set()
    for path in _source_files(step):
        imported.update(name for name in imports_of(path) if "." not in name)
    third_party = imported - sys.stdlib_module_names - {PACKAGE.name}
    return sorted(_DISTRIBUTION_NAMES.get(name, name) for name in third_party)


@cache
def imports_of(path: Path) -> frozenset[str]:
    """Return the dotted names that a Python file may import as it runs, and the packages that hold them.

    Some are not modules: the statement ``from a.b import c`` gives a, a.b and a.b.c, whatever c is.
    """
    text = _TYPE_CHECKING_BLOCK.sub("", "\n" + path.read_text("utf-8"))
    names: set[str] = set()
    for package, members, module in _IMPORT.findall(text):
        parts = (package or module).split(".")
        names.update(".".join(parts[:length]) for length in range(1, len(parts) + 1))
        names.update(f"{package}.{member}" for member in re.findall(r"\w+", members))
    if path.parent != PACKAGE:
        names.update(_neighbours_loaded_by(path, text))
    return frozenset(names)


def _neighbours_loaded_by(path: Path, text: str) -> list[str]:
    """Return the modules in the same folder that a file with this text may run without a statement to import them.

    A file may start a neighbour by its file name. A module name that is made at run time could be that of any.
    """
    makes_names = "import_module(" in text
    if not makes_names and '.py"' not in text:
        return []
    neighbours = {name: file for name, file in _modules().items() if file.parent == path.parent}
    return [name for name, file in neighbours.items() if makes_names or f'"{file.name}"' in text]


@cache
def _source_files(step: str) -> set[Path]:
    """Return a step's script, and every module of agelife that its imports reach, directly or not."""
    modules = _modules()
    reached = set()
    waiting = {SCRIPTS / f"{step}.py"}
    while waiting:
        path = waiting.pop()
        reached.add(path)
        imported = {modules[name] for name in imports_of(path) if name in modules}
        waiting |= imported - reached
    return reached


@cache
def _package_files() -> list[Path]:
    """Return the files of the package, without compiled and hidden files and the bundled workflow."""
    paths: list[Path] = []
    for entry in PACKAGE.iterdir():
        if entry.name in ("_bundled", "__pycache__"):
            continue
        paths += entry.rglob("*") if entry.is_dir() else [entry]
    return [path for path in paths if path.suffix != ".pyc" and not path.name.startswith(".") and path.is_file()]


@cache
def _modules() -> dict[str, Path]:
    """Return the file of each module of agelife, by its dotted name."""
    modules = {}
    for path in _package_files():
        if path.suffix == ".py":
            parts = path.relative_to(PACKAGE.parent).with_suffix("").parts
            modules[".".join(parts).removesuffix(".__init__")] = path
    return modules


@cache
def _data_files() -> dict[Path, Path]:
    """Return each data file, with the ``__init__.py`` of the nearest package above it, which is taken to read it."""
    packages = {path.parent: path for path in _modules().values() if path.name == "__init__.py"}
    data_files = {}
    for path in _package_files():
        if path.suffix != ".py":
            nearest = next(folder for folder in path.parents if folder in packages)
            data_files[path] = packages[nearest]
    return data_files


@cache
def _installed_version(library: str) -> str:
    """Return the version of an installed library, or "absent"."""
    try:
        return version(library)
    except PackageNotFoundError:
        return "absent"


@cache
def _file_digest(path: Path) -> str:
    """Return the SHA-256 hash of a code file. Each is read once, however many steps use it."""
    return hashlib.sha256(path.read_bytes()).hexdigest()
