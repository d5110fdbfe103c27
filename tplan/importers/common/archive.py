"""Unpacks a zip archive in memory, within bounds."""

import io
import zipfile
from collections.abc import Iterator

from tplan.errors import InputError
from tplan.importers.common.messages import library_errors
from tplan.importers.common.options import MAX_UNPACKED_BYTES

ZIP_MARK = b"PK\x03\x04"
_PART_MARK = b"PK\x01\x02"
_MAX_PARTS = 10_000


def unpack(content: bytes, origin: str) -> dict[str, bytes]:
    """Each part by its name. An archive inside it stays packed."""
    if content.count(_PART_MARK) > _MAX_PARTS:  # zipfile would first list them all.
        raise _too_large(origin)
    with library_errors(origin, "an archive"):
        return dict(_parts(zipfile.ZipFile(io.BytesIO(content)), origin))


def _parts(archive: zipfile.ZipFile, origin: str) -> Iterator[tuple[str, bytes]]:
    parts = archive.infolist()
    if sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
        raise _too_large(origin)
    for part in parts:
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{origin}: compressed in a way that no workbook or map uses")
        # Stated sizes can lie, and zipfile trusts them only after it has inflated the data.
        stated_size = part.file_size
        part.file_size += 1
        with archive.open(part) as stream:
            body = stream.read(stated_size + 1)
        if len(body) > stated_size:
            raise InputError(f"{origin}: unpacks to more than it declares")
        yield part.filename, body


def _too_large(origin: str) -> InputError:
    return InputError(
        f"{origin}: unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB "
        f"or {_MAX_PARTS:,} parts. Save a copy that holds the network alone."
    )
