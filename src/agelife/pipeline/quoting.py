"""Commands for the user to paste: into cmd or PowerShell on Windows, and into a POSIX shell elsewhere."""

import re
import shlex
import sys
from collections.abc import Sequence

_BARE = re.compile(r"[\w./:=+%-]+")
# Double quotes suit all three shells, unless the text holds one of these. PowerShell also ends a text at a curly quote.
_SPECIAL = re.compile(r'["$`“”„]|%.+%')


def _posix(word: str) -> str:
    if _BARE.fullmatch(word):
        return word
    return shlex.quote(word) if _SPECIAL.search(word) or re.search(r"[\\!]", word) else f'"{word}"'


def _cmd(word: str) -> str:
    if _BARE.fullmatch(word.replace("\\", "/")) and not _SPECIAL.search(word):
        return word
    # cmd would take %TEMP% for a variable, and leaves %"TEMP"% alone. A backslash before a quote is doubled.
    pieces = word.split("%") if re.search("%.+%", word) else [word]
    return "%".join('"' + re.sub(r'(\\+)("|$)', r"\1\1\2", piece).replace('"', '""') + '"' for piece in pieces)


def _powershell(word: str) -> str:
    return "'" + re.sub("(['‘’])", r"\1\1", word) + "'" if _SPECIAL.search(word) else _cmd(word)


def command_line(*words: object, platform: str = sys.platform) -> str:
    """``agelife`` with these arguments. Where no one line suits both shells of Windows, each gets its own."""
    texts: Sequence[str] = ["agelife", *map(str, words)]
    if platform != "win32":
        return " ".join(map(_posix, texts))
    cmd, powershell = (" ".join(map(quote, texts)) for quote in (_cmd, _powershell))
    return cmd if cmd == powershell else f"{cmd}\n  or, in PowerShell:\n  {powershell}"
