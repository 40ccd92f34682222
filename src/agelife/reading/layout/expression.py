"""The arithmetic of a derived property. The text is parsed into a tree of four operations and is never run as code."""

import ast
import operator
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, TypeAlias, TypeVar

from agelife.errors import InputError
from agelife.files.limits import MAX_EXPRESSION_CHARACTERS
from agelife.files.numbers import fold
from agelife.translation import _

_Operation: TypeAlias = Callable[[Any, Any], Any]
# A number, a column's name, or an operation on two expressions.
Expression: TypeAlias = float | str | tuple[_Operation, "Expression", "Expression"]
_Values = TypeVar("_Values")

_OPERATIONS: dict[type[ast.operator], _Operation] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}
# A column's name is any text in square brackets, or a word that is not part of a number such as 1e3.
_NAME = re.compile(r"\[([^\]]+)\]|(?<![\w.])([^\W\d]\w*)")


def parse_expression(text: str) -> Expression:
    """Return the tree of a formula such as ``1 - set`` or ``[Strength (MPa)] * elongation``, or raise InputError."""
    names: list[str] = []

    def to_variable(match: re.Match[str]) -> str:
        """Record a column's name, and return a variable that Python can parse in its place: n0, n1 and so on."""
        names.append(match[1] or match[2])
        return f" n{len(names) - 1} "

    formula = _NAME.sub(to_variable, fold(text)).replace("×", "*").replace("÷", "/").strip()
    if names and len(text) <= MAX_EXPRESSION_CHARACTERS and re.fullmatch(r"[-+*/().\deEn ]+", formula):
        with suppress(SyntaxError, ValueError, LookupError, OverflowError):
            return _to_expression(ast.parse(formula, mode="eval").body, names)
    message = _(
        "--derive {text!r} is not arithmetic on columns. Use numbers, column names, + - * / and ( ), as in "
        "'1 - set'. Put a name with spaces or signs in square brackets: '[Strength (MPa)] * elongation'."
    )
    raise InputError(message.format(text=text[:80]))


def _to_expression(node: ast.expr, names: list[str]) -> Expression:
    """Convert Python's syntax tree, in which n0 stands for ``names[0]``. Anything but arithmetic is a SyntaxError."""
    match node:
        case ast.Constant(value=int(number) | float(number)):
            return float(number)
        case ast.Name(id=variable):
            return names[int(variable[1:])]
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return operator.sub, 0.0, _to_expression(operand, names)
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATIONS:
            return _OPERATIONS[type(op)], _to_expression(left, names), _to_expression(right, names)
    raise SyntaxError


def names_in(expression: Expression) -> list[str]:
    """Return the column names in an expression, each once, from left to right."""
    if isinstance(expression, tuple):
        _operation, left, right = expression
        return list(dict.fromkeys(names_in(left) + names_in(right)))
    return [expression] if isinstance(expression, str) else []


def evaluate(expression: Expression, columns: Mapping[str, _Values]) -> _Values | float:
    """Return the value of an expression, given a number or an array for each column name."""
    if isinstance(expression, tuple):
        operation, left, right = expression
        result: _Values = operation(evaluate(left, columns), evaluate(right, columns))
        return result
    return columns[expression] if isinstance(expression, str) else expression
