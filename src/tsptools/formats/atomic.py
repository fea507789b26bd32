"""Files that appear whole or not at all."""

import errno
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

_MOST_LINKS = 40


@contextmanager
def atomic_file(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A binary file that replaces ``path`` when the block ends without an exception.

    A symbolic link keeps pointing at the new file, which has the old one's permissions. What
    cannot be replaced (a pipe, a device, ``/dev/stdout``) is written to directly.
    """
    target = _follow_links(Path(path))
    if _is_descriptor(target):
        # Opening it anew would write over what a shell's >> is appending to.
        with os.fdopen(os.dup(int(target.name)), "wb") as file:
            yield file
        return
    old = target.stat() if target.exists() else None
    if old and not stat.S_ISREG(old.st_mode):
        with Path(path).open("wb") as file:
            yield file
        return
    if old and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), os.fspath(path))

    draft = target.with_name(f".{target.name[:50]}.{os.urandom(6).hex()}.part")
    try:
        with draft.open("xb") as file:
            if old:
                with suppress(OSError):
                    os.fchown(file.fileno(), old.st_uid, old.st_gid)
                with suppress(OSError):  # Not every file system has permissions.
                    os.fchmod(file.fileno(), stat.S_IMODE(old.st_mode))
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except BaseException as error:
        with suppress(OSError):
            draft.unlink()
        if isinstance(error, OSError) and error.filename == str(draft):
            error.filename = os.fspath(path)
        raise


def _follow_links(path: Path) -> Path:
    """Where the path leads, stopping at a name for an open descriptor."""
    end = path
    for _ in range(_MOST_LINKS):
        if _is_descriptor(end) or not end.is_symlink():
            return end
        end = end.parent / end.readlink()
    raise OSError(errno.ELOOP, os.strerror(errno.ELOOP), os.fspath(path))


def _is_descriptor(path: Path) -> bool:
    return path.name.isdecimal() and os.path.realpath(path.parent) == os.path.realpath("/dev/fd")
