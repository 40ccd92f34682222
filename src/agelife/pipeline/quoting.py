"""Quote a command so that the user can paste it: into cmd or PowerShell on Windows, and a POSIX shell elsewhere."""

import re
import shlex
import sys

from agelife.translation import _

_NEEDS_NO_QUOTES = re.compile(r"[\w./:=+%-]+")
# Double quotes suit all three shells, unless the text holds one of these. PowerShell also ends a text at a curly quote.
_SPECIAL_IN_DOUBLE_QUOTES = re.compile(r'["$`“”„]|%.+%')


def command_line(*arguments: object, platform: str = sys.platform) -> str:
    """Return the command ``agelife`` with these arguments. If cmd and PowerShell need different quotes, give both."""
    words = ["agelife", *map(str, arguments)]
    if platform != "win32":
        return " ".join(map(_quoted_for_posix, words))
    for_cmd = " ".join(map(_quoted_for_cmd, words))
    for_powershell = " ".join(map(_quoted_for_powershell, words))
    if for_cmd == for_powershell:
        return for_cmd
    return _("{for_cmd}\n  or, in PowerShell:\n  {for_powershell}").format(
        for_cmd=for_cmd, for_powershell=for_powershell
    )


def _quoted_for_posix(word: str) -> str:
    """Return one argument as a POSIX shell needs it. Where double quotes will do, they are used, as on Windows."""
    if _NEEDS_NO_QUOTES.fullmatch(word):
        return word
    if _SPECIAL_IN_DOUBLE_QUOTES.search(word) or "\\" in word or "!" in word:
        return shlex.quote(word)
    return f'"{word}"'


def _quoted_for_cmd(word: str) -> str:
    """Return one argument as cmd.exe needs it."""
    if _NEEDS_NO_QUOTES.fullmatch(word.replace("\\", "/")) and not _SPECIAL_IN_DOUBLE_QUOTES.search(word):
        return word
    # cmd would take %TEMP% for a variable, but it leaves %"TEMP"% alone. So the pieces between are quoted one by one.
    pieces = word.split("%") if re.search("%.+%", word) else [word]
    quoted_pieces = []
    for piece in pieces:
        # Backslashes before a quote, the closing one included, are doubled. So is the quote itself.
        escaped = re.sub(r'(\\+)("|$)', r"\1\1\2", piece).replace('"', '""')
        quoted_pieces.append(f'"{escaped}"')
    return "%".join(quoted_pieces)


def _quoted_for_powershell(word: str) -> str:
    """Return one argument as PowerShell needs it: as for cmd.exe if possible, and otherwise in single quotes."""
    if not _SPECIAL_IN_DOUBLE_QUOTES.search(word):
        return _quoted_for_cmd(word)
    escaped = re.sub("(['‘’])", r"\1\1", word)
    return f"'{escaped}'"
