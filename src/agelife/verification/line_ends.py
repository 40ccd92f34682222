"""Version control on Windows may change the line ends of a text file, which changes its hash and nothing else."""

import hashlib


def versions_by_hash(content: bytes) -> dict[str, bytes]:
    """Return a file's content as it is, with the line ends of Unix, and with those of Windows, by their SHA-256."""
    unix = content.replace(b"\r\n", b"\n")
    windows = unix.replace(b"\n", b"\r\n")
    return {hashlib.sha256(version).hexdigest(): version for version in (content, unix, windows)}
