"""One run at a time in a working folder.

The lock belongs to the operating system and ends with the process, so unlike Snakemake's it cannot outlive a kill.
"""

import errno
import sys
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from pathlib import Path

from filelock import FileLock, Timeout

from agelife.errors import InputError

_NO_LOCKS = (errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP, errno.ENOSYS)


@cache
def _warn_once(folder: Path, cause: str | None) -> None:
    print(
        f"agelife: the file system of {folder} has no locks ({cause}), so nothing keeps a second run out. Start one "
        "at a time here, or use a folder on a local disk, or have the share mounted with locking.",
        file=sys.stderr,
    )


def hold(folder: Path) -> AbstractContextManager[object]:
    """Take the folder's lock, until the end of a ``with`` block or of the process, which may take it again."""
    folder = folder.resolve()
    try:
        # The soft lock is a file that a killed run would leave behind.
        lock = FileLock(folder / ".agelife.lock", is_singleton=True, thread_local=False, fallback_to_soft=False)
        return lock.acquire(blocking=False)
    except Timeout:
        raise InputError(f"{folder} is busy: another agelife run is working in it. Wait for that to end.") from None
    except OSError as error:
        if error.errno not in _NO_LOCKS:
            raise
        _warn_once(folder, error.strerror)
        return nullcontext()
