"""Add a file's name to an error from code that sees only the file's contents."""

from collections.abc import Iterator
from contextlib import contextmanager

from agelife.errors import InputError


@contextmanager
def file_named_in_errors(file: str) -> Iterator[None]:
    """Put the file's name in front of the message of any InputError that is raised in the ``with`` block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
