"""Atomic writes: the data goes to a temporary file, the draft, which then replaces the target."""

import errno
import fcntl
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

_MOST_LINKS = 40


@contextmanager
def atomic_file(path: str | os.PathLike[str], *, keep: bool = False) -> Iterator[BinaryIO]:
    """A binary file that replaces ``path`` when the block ends without an exception.

    A symbolic link keeps pointing at the new file, which has the old one's permissions. A pipe,
    a device or ``/dev/stdout`` cannot be replaced, so it is written to directly.

    Use ``keep`` for results that are costly to compute again. The draft is then ``<path>.partial``.
    It is locked against a second writer, and stays after an exception unless it is empty.
    """
    target = _follow_links(Path(path))
    if _is_descriptor(target):
        # Opening the path again would overwrite a file to which a shell's >> is appending.
        with os.fdopen(os.dup(int(target.name)), "wb") as file:
            yield file
    elif not replaceable(path):
        with Path(path).open("wb") as file:
            yield file
    else:
        name = f"{target.name}.partial" if keep else f".{target.name[:50]}.{os.urandom(6).hex()}"
        draft = target.with_name(name)
        with _open_draft(draft, target, os.fspath(path)) as file:
            try:
                yield file
                file.flush()
                os.fsync(file.fileno())
                draft.replace(target)
            except BaseException:
                with suppress(OSError):
                    if not (keep and file.tell()):
                        draft.unlink()
                raise


def replaceable(path: str | os.PathLike[str]) -> bool:
    """Whether the path is an ordinary file or does not exist yet."""
    target = _follow_links(Path(path))
    return not _is_descriptor(target) and (target.is_file() or not target.exists())


def _open_draft(draft: Path, target: Path, shown: str) -> BinaryIO:
    """The draft, empty and locked, with the target's permissions. Errors name ``shown``."""
    old = target.stat() if target.exists() else None
    if old and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), shown)

    def without_truncating(name: str, flags: int) -> int:
        return os.open(name, flags & ~os.O_TRUNC | os.O_NOFOLLOW, 0o666)

    try:
        file = open(os.fspath(draft), "wb", opener=without_truncating)  # noqa: SIM115
    except OSError as error:
        raise OSError(error.errno, error.strerror, shown) from None
    if not _lock(file, draft):
        file.close()
        raise OSError(errno.EBUSY, "another process is writing it", shown)
    file.truncate()
    if old:
        with suppress(OSError):
            os.fchown(file.fileno(), old.st_uid, old.st_gid)
        with suppress(OSError):  # Not every file system has permissions.
            os.fchmod(file.fileno(), stat.S_IMODE(old.st_mode))
    return file


def _lock(file: BinaryIO, draft: Path) -> bool:
    """False if another process has the draft, or has just made it the target."""
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        return os.path.samestat(os.fstat(file.fileno()), draft.stat())
    except (BlockingIOError, FileNotFoundError):
        return False
    except OSError:  # Not every file system has locks.
        return True


def _follow_links(path: Path) -> Path:
    """Resolves symbolic links, but stops at the name of an open descriptor, such as /dev/fd/1."""
    end = path
    for _ in range(_MOST_LINKS):
        if _is_descriptor(end) or not end.is_symlink():
            return end
        end = end.parent / end.readlink()
    raise OSError(errno.ELOOP, os.strerror(errno.ELOOP), os.fspath(path))


def _is_descriptor(path: Path) -> bool:
    return path.name.isdecimal() and os.path.realpath(path.parent) == os.path.realpath("/dev/fd")
