"""Allow one run at a time in a working folder.

The lock belongs to the operating system and ends with the process. So, unlike Snakemake's lock, it does not stay behind
when a run is killed.
"""

import errno
import sys
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from pathlib import Path

from filelock import FileLock, Timeout

from agelife.errors import InputError
from agelife.translation import _

# The errors by which a file system, usually a network share, says that it has no locks.
_NO_LOCKS = (errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP, errno.ENOSYS)


def hold(folder: Path) -> AbstractContextManager[object]:
    """Take the folder's lock, until the end of a ``with`` block or of the process.

    The same process may take it again. If another process holds it, this raises an InputError.
    """
    folder = folder.resolve()
    try:
        # The "soft" lock is a plain file, which a killed run would leave behind.
        lock = FileLock(folder / ".agelife.lock", is_singleton=True, thread_local=False, fallback_to_soft=False)
        return lock.acquire(blocking=False)
    except Timeout:
        message = _("{folder} is busy: another agelife run is working in it. Wait for that to end.")
        raise InputError(message.format(folder=folder)) from None
    except OSError as error:
        if error.errno not in _NO_LOCKS:
            raise
        _warn_once(folder, error.strerror)
        return nullcontext()


@cache
def _warn_once(folder: Path, cause: str | None) -> None:
    """Warn that the folder's file system has no locks. The cache keeps the warning from being repeated."""
    message = _(
        "The file system of {folder} has no locks ({cause}), so nothing keeps a second run out. Start one "
        "at a time here, or use a folder on a local disk, or have the share mounted with locking."
    )
    print("agelife:", message.format(folder=folder, cause=cause), file=sys.stderr)
