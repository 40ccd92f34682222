"""The arithmetic of a derived property. The text is parsed into a tree of four operations and is never run as code."""

import ast
import operator
import re
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias, TypeVar

from agelife.errors import InputError
from agelife.files.limits import MAX_EXPRESSION_CHARACTERS
from agelife.files.numbers import fold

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
_NAME = re.compile(r"\[([^\]]+)\]|(?<![\w.])([^\W\d]\w*)")


def parse_expression(text: str) -> Expression:
    """Parse ``1 - set`` or ``[Strength (MPa)] * elongation``."""
    names: list[str] = []

    def stand_in(match: re.Match[str]) -> str:
        names.append(match[1] or match[2])
        return f" n{len(names) - 1} "

    def build(node: ast.expr) -> Expression:
        match node:
            case ast.Constant(value=int(number) | float(number)):
                return float(number)
            case ast.Name(id=name):
                return names[int(name[1:])]
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return operator.sub, 0.0, build(operand)
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATIONS:
                return _OPERATIONS[type(op)], build(left), build(right)
        raise SyntaxError

    try:
        plain = _NAME.sub(stand_in, fold(text)).replace("×", "*").replace("÷", "/").strip()
        if len(text) > MAX_EXPRESSION_CHARACTERS or not names or not re.fullmatch(r"[-+*/().\deEn ]+", plain):
            raise SyntaxError
        return build(ast.parse(plain, mode="eval").body)
    except (SyntaxError, ValueError, LookupError, OverflowError):
        raise InputError(
            f"--derive {text[:80]!r} is not arithmetic on columns. Use numbers, column names, + - * / and ( ), as in "
            "'1 - set'. Put a name with spaces or signs in square brackets: '[Strength (MPa)] * elongation'."
        ) from None


def names_in(expression: Expression) -> list[str]:
    """The column names, each once, from left to right."""
    if isinstance(expression, tuple):
        return list(dict.fromkeys(names_in(expression[1]) + names_in(expression[2])))
    return [expression] if isinstance(expression, str) else []


def evaluate(expression: Expression, columns: Mapping[str, _Values]) -> _Values | float:
    """The value of the expression for these numbers or arrays."""
    if isinstance(expression, tuple):
        operation, left, right = expression
        result: _Values = operation(evaluate(left, columns), evaluate(right, columns))
        return result
    return columns[expression] if isinstance(expression, str) else expression
