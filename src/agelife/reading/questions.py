"""Refusals that an option answers, and how to ask all of a table's questions at once."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from agelife.errors import InputError
from agelife.reading.options import ReadOptions

_Result = TypeVar("_Result")
_MOST_QUESTIONS = 7


class Question(InputError):
    """``trial`` holds options that would get the reader past this refusal. They need not be the right ones."""

    trial: dict[str, Any]


class NoTableError(Question):
    """The cells lack a part that every aging table has. Beside other tables, they are something else."""


def asking(error: InputError, kind: type[Question] = Question, **trial: Any) -> Question:
    question = kind(str(error))
    question.trial = trial
    return question


def with_all_questions(read: Callable[[ReadOptions], _Result], options: ReadOptions) -> _Result:
    """Read. After a refusal, read on with trial answers, only to learn what else the user must be asked."""
    try:
        return read(options)
    except Question as first:
        asked = [first]
    while asked[-1].trial and len(asked) < _MOST_QUESTIONS:
        try:
            read(options := replace(options, **asked[-1].trial))
        except Question as further:
            if str(further) not in map(str, asked):
                asked.append(further)
                continue
        except InputError:
            pass
        break
    raise InputError("\nAlso, ".join(map(str, asked)))
