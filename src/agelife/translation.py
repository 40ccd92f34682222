"""Mark the text that users read, so that it can be translated.

Write each message as one whole sentence with named placeholders, and fill them in after the look-up::

    _("The {oven_c:g} °C oven has one aging time.").format(oven_c=oven_c)
    ngettext("{count} reading is left out.", "{count} readings are left out.", count).format(count=count)

Babel collects the marked text in ``translations/agelife.pot``. docs/development.md has the rules.
"""

from gettext import NullTranslations

# The catalogue in which messages are looked up. This one returns the English text.
catalogue: NullTranslations = NullTranslations()


def _(message: str) -> str:
    """Return the message in the user's language."""
    return catalogue.gettext(message)


def ngettext(singular: str, plural: str, count: int) -> str:
    """Return the form of the message that goes with ``count``, in the user's language."""
    return catalogue.ngettext(singular, plural, count)


def pgettext(context: str, message: str) -> str:
    """Return a short message in the user's language. ``context`` tells the translator which meaning it has."""
    return catalogue.pgettext(context, message)


def N_(message: str) -> str:
    """Mark a message in a constant, and return it as it is. The code that shows it passes it through ``_``."""
    return message
