"""Zip archives, within limits. Nothing is written to disk, and no inner archive is unpacked."""

import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from tsptools.formats import limits
from tsptools.model.errors import DataError

_DIRECTORY_ENTRY = b"PK\x01\x02"
_ENCRYPTED = 1  # A flag of a member.


class Archive:
    def __init__(self, data: bytes) -> None:
        # Counted before zipfile makes an object of each entry. The archive's own count may lie.
        if data.count(_DIRECTORY_ENTRY) > limits.MAX_ZIP_MEMBERS:
            raise DataError(
                f"the zip archive is over the limit of {limits.MAX_ZIP_MEMBERS:,} files"
            )
        with _damage_reported():
            self._zip = ZipFile(io.BytesIO(data))
        members = self._zip.infolist()
        most = max(limits.FREE_ZIP_BYTES, limits.MAX_ZIP_RATIO * len(data))
        most = min(most, limits.MAX_ZIP_BYTES)
        if sum(member.file_size for member in members) > most:
            raise DataError(
                f"the zip archive unpacks to over the limit of {most:,} bytes: "
                "if that is as it should be, save its data as CSV, KML or .npy"
            )
        if any(member.flag_bits & _ENCRYPTED for member in members):
            raise DataError("the zip archive has a password: unpack it first")
        if any(member.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for member in members):
            raise DataError("the zip archive is not packed with deflate: unpack it first")
        names = dict.fromkeys(self._zip.namelist())
        self.names = [name for name in names if not name.startswith("__MACOSX/")]

    def read(self, name: str) -> bytes:
        """Inflates no more than the member's stated size. If that is false, the checksum fails."""
        with _damage_reported(), self._zip.open(name) as member:
            return member.read(self._zip.getinfo(name).file_size + 1)

    def ending_in(self, *endings: str) -> list[str]:
        return [name for name in self.names if name.lower().endswith(endings)]


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except (BadZipFile, zlib.error, EOFError, ValueError, OverflowError, NotImplementedError):
        raise DataError("the zip archive is damaged or cut short") from None
