"""The error that every kind of bad input raises."""

from collections.abc import Iterable
from difflib import get_close_matches

from agelife.translation import _

_MOST_CHOICES_LISTED = 20


class InputError(ValueError):
    """Bad input: a table, a study or an argument that agelife cannot use.

    The message names the place, the cause and the remedy.

    Examples
    --------
    >>> data = agelife.read_table("config/template/example.csv")
    >>> try:
    ...     agelife.fit(data, curve="logistics")
    ... except agelife.InputError as error:
    ...     print(error)
    'logistics' is not a known curve. Did you mean logistic?
    """


def suggest(word: str, known: Iterable[str]) -> str:
    """Return a sentence that lists the known words nearest to a mistyped one, or the first few if none is near."""
    choices = sorted(set(known))
    if not choices:
        return _("There is none to choose from.")
    nearest = get_close_matches(word, choices, n=4, cutoff=0.6)
    if nearest:
        return _("Did you mean {choices}?").format(choices=", ".join(nearest))
    listed = ", ".join(choices[:_MOST_CHOICES_LISTED])
    if len(choices) > _MOST_CHOICES_LISTED:
        listed += " …"
    return _("Choose from {choices}.").format(choices=listed)
