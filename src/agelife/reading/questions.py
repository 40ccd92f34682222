"""Refusals that an option answers, and how to ask all of a table's questions at once."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from agelife.errors import InputError
from agelife.reading.options import ReadOptions
from agelife.translation import _

_Result = TypeVar("_Result")
_MOST_QUESTIONS = 7


class Question(InputError):
    """A refusal. ``trial`` holds options that would get the reader past it. They need not be the right ones."""

    def __init__(self, message: str, trial: dict[str, Any] | None = None) -> None:
        """Keep the message and the trial."""
        super().__init__(message)
        self.trial = trial or {}


class NoTableError(Question):
    """The cells lack a part that every aging table has. Beside other tables, they are something else."""


def with_all_questions(read: Callable[[ReadOptions], _Result], options: ReadOptions) -> _Result:
    """Read a table. After a refusal, read on with trial answers, only to learn what else the user must be asked."""
    try:
        return read(options)
    except Question as first:
        asked = [first]
    while asked[-1].trial and len(asked) < _MOST_QUESTIONS:
        try:
            options = replace(options, **asked[-1].trial)
            read(options)
        except Question as further:
            if further.trial and str(further) not in map(str, asked):
                asked.append(further)
                continue
        except InputError:
            pass
        break
    further_lines = [_("Also, {question}").format(question=question) for question in asked[1:]]
    raise InputError("\n".join([str(asked[0]), *further_lines]))
