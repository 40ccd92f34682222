"""The rules of docs/development.md on how the code is written, as far as a program can check them."""

import ast
import doctest
import inspect
import re
import string
from graphlib import TopologicalSorter

import pytest
from babel.messages.pofile import read_po
from truth import ROOT

import agelife
from agelife.findings import Finding
from agelife.model import Model
from agelife.prediction.answers import Life, ThermalIndex
from agelife.reading.data import AgingData
from agelife.series import Series

PACKAGE = ROOT / "src/agelife"
SOURCES = [*PACKAGE.rglob("*.py"), *ROOT.glob("workflow/scripts/*.py"), *ROOT.glob("benchmarks/*.py")]
MODEL_NAMES = {"life", "predict", "failed_share", "thermal_index", "plot"}
MODEL_NAMES |= {"method", "ea_kj_mol", "parameters", "statistics", "findings"}
PUBLIC = [agelife.fit, agelife.read_table, agelife.InputError, AgingData, AgingData.to_frame, Series, Finding]
PUBLIC += [Model, Life, ThermalIndex, *(getattr(Model, name) for name in sorted(MODEL_NAMES))]


def places_where(is_fault):
    """The file and line of each node of the source for which ``is_fault`` is true."""
    assert len(SOURCES) > 150
    return [
        f"{path.relative_to(ROOT)}:{node.lineno}"
        for path in SOURCES
        for node in ast.walk(ast.parse(path.read_bytes()))
        if is_fault(node)
    ]


def lacks_docstring(node):
    return isinstance(node, ast.FunctionDef | ast.ClassDef) and not ast.get_docstring(node)


def repeats_by_condition(node):
    """Whether a text, a list or a tuple is multiplied by something that is evidently true or false."""
    if not (isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult)):
        return False
    is_text = isinstance(node.left, ast.Constant) and isinstance(node.left.value, str)
    is_sequence = is_text or isinstance(node.left, ast.JoinedStr | ast.List | ast.Tuple)
    is_condition = isinstance(node.right, ast.Compare | ast.BoolOp) or bool(
        re.match(r"bool\(|not |(\w+\.)*(is|has)_", ast.unparse(node.right))
    )
    return is_sequence and is_condition


def raises_unmarked_text(node):
    """Whether an InputError is given English words directly, and not through _()."""
    if not (isinstance(node, ast.Call) and ast.unparse(node.func) == "InputError" and node.args):
        return False
    pieces = node.args[0].values if isinstance(node.args[0], ast.JoinedStr) else [node.args[0]]
    return any(isinstance(piece, ast.Constant) and re.search("[a-z]+ [a-z]+", piece.value) for piece in pieces)


@pytest.mark.parametrize(
    ("is_fault", "example"),
    [
        (lacks_docstring, "def f(): pass"),
        (repeats_by_condition, "'s' * (count != 1)"),
        (raises_unmarked_text, "InputError(f'{name} is wrong.')"),
    ],
)
def test_the_source_has_no_such_fault(is_fault, example):
    assert any(map(is_fault, ast.walk(ast.parse(example))))
    assert places_where(is_fault) == []


def test_no_modules_import_one_another_even_for_types():
    imports = {}
    for path in SOURCES:
        if path.is_relative_to(PACKAGE) and path.name != "__init__.py":
            nodes = [node for node in ast.walk(ast.parse(path.read_bytes())) if isinstance(node, ast.ImportFrom)]
            names = {node.module for node in nodes}
            names |= {f"{node.module}.{alias.name}" for node in nodes for alias in node.names}
            imports[".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)] = names
    order = list(TopologicalSorter(imports).static_order())  # it raises CycleError
    assert order.index("agelife.prediction.fitted_model") < order.index("agelife.prediction.shares")


def test_a_model_shows_its_public_calls_alone():
    model = agelife.fit(agelife.read_table(ROOT / "config/template/example.csv"))
    assert {name for name in dir(model) if not name.startswith("_")} == MODEL_NAMES


@pytest.mark.parametrize("public", PUBLIC, ids=lambda public: getattr(public, "fget", public).__qualname__)
def test_a_public_name_documents_its_parameters_and_its_example_holds(public, monkeypatch):
    text = inspect.getdoc(public)
    if inspect.isfunction(public):
        assert "Returns\n-------" in text
        documented = set(re.findall(r"\w+", " ".join(re.findall(r"^([*\w, ]+?)(?: : .*)?$", text, re.MULTILINE))))
        assert set(inspect.signature(public).parameters) - {"self"} <= documented
    monkeypatch.chdir(ROOT)
    example = doctest.DocTestParser().get_doctest(text, {"agelife": agelife}, "example", None, None)
    result = doctest.DocTestRunner().run(example)
    assert result.attempted > 0
    assert result.failed == 0


def test_every_message_names_its_placeholders():
    with (ROOT / "translations/agelife.pot").open("rb") as file:
        messages = [message for message in read_po(file) if message.id]
    assert len(messages) > 500
    unnamed = []
    for message in messages:
        for text in message.id if message.pluralizable else [message.id]:
            names = [name for _, name, _, _ in string.Formatter().parse(text) if name is not None]
            if not all(name.isidentifier() for name in names) or re.search(r"%[sd]\b", text):
                unnamed.append(text)
    assert unnamed == []
